// GW_KERNEL(result, name, parameters...) { body } is the one place where a kernel is declared. Both back ends
// find it in the registry, and scripts/kernel-types.js derives its TypeScript type from the same line.
//
// Parameters: int, double, bool; In<T> and Out<T> of double, Complex or int; a reference to an Object.
// Results: void, int, double, bool; std::vector of double, Complex or int; std::unique_ptr to an Object.
#pragma once
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/api.h"
#include "core/checks.h"

namespace gw {

// State that outlives a call, such as a factorisation. TypeScript holds it as a KernelObject.
struct Object {
  virtual ~Object() = default;
};

namespace detail {

template <class T>
constexpr size_t scalarsIn = std::is_same_v<std::remove_const_t<T>, Complex> ? 2 : 1;

template <class T>
struct Value {
  static_assert(std::is_arithmetic_v<T>, "not a kernel parameter or result");
  static constexpr char letter = 'n';
  static T read(const gw_value& value) {
    if constexpr (std::is_same_v<T, int>)
      require(value.number >= INT32_MIN && value.number <= INT32_MAX && value.number == int(value.number),
              "a size or index is not a 32-bit integer");
    return static_cast<T>(value.number);
  }
  static void write(gw_value& value, T result) { value.number = result; }
};

template <>
struct Value<void> {
  static constexpr char letter = 'v';
};

template <class T>
struct Value<std::span<T>> {
  static constexpr bool integer = std::is_same_v<std::remove_const_t<T>, int>;
  static constexpr char letter = std::is_const_v<T> ? (integer ? 'I' : 'D') : (integer ? 'i' : 'd');
  static std::span<T> read(const gw_value& value) {
    require(value.length % scalarsIn<T> == 0, "a complex array has an odd length");
    return {static_cast<T*>(value.data), value.length / scalarsIn<T>};
  }
};

template <class T>
struct Value<T&> {
  static constexpr char letter = 'o';
  static T& read(const gw_value& value) {
    T* object = dynamic_cast<T*>(static_cast<Object*>(value.data));
    require(object != nullptr, "the object is of another kind");
    return *object;
  }
};

template <class T>
struct Value<std::unique_ptr<T>> {
  static constexpr char letter = 'o';
  static void write(gw_value& value, std::unique_ptr<T> result) {
    value.owner = static_cast<Object*>(result.release());
  }
};

template <class T>
struct Value<std::vector<T>> {
  static constexpr char letter = Value<std::span<T>>::letter;
  struct Holder : Object {
    std::vector<T> items;
  };
  static void write(gw_value& value, std::vector<T> result) {
    auto* holder = new Holder;
    holder->items = std::move(result);
    value = {0, holder->items.data(), holder->items.size() * scalarsIn<T>, static_cast<Object*>(holder)};
  }
};

struct Entry {
  const char* name;
  const char* signature;
  void (*invoke)(gw_value*);
};
std::vector<Entry>& registry();

template <auto function>
struct Kernel;

template <class Result, class... Parameters, Result (*function)(Parameters...)>
struct Kernel<function> {
  static constexpr char signature[] = {Value<Result>::letter, Value<Parameters>::letter..., 0};
  explicit Kernel(const char* name) {
    registry().push_back(
        {name, signature, [](gw_value* values) { invoke(values, std::index_sequence_for<Parameters...>{}); }});
  }
  template <size_t... index>
  static void invoke([[maybe_unused]] gw_value* values, std::index_sequence<index...>) {
    if constexpr (std::is_void_v<Result>)
      function(Value<Parameters>::read(values[index + 1])...);
    else
      Value<Result>::write(values[0], function(Value<Parameters>::read(values[index + 1])...));
  }
};

}  // namespace detail
}  // namespace gw

#define GW_KERNEL(Result, name, ...)                            \
  static Result name(__VA_ARGS__);                              \
  static const ::gw::detail::Kernel<&name> name##Kernel{#name}; \
  static Result name(__VA_ARGS__)
