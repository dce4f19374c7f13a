// GW_FORTRAN(name, parameter types...) declares a BLAS or LAPACK routine, to be called with scalars by value.
// wasm/build.js translates every routine that is declared this way, with all that it calls.
#pragma once
#include <type_traits>
#include <utility>

#include "core/checks.h"

namespace gw::detail {

template <class Lengths, class... Parameters>
struct FortranRoutine;

// Each character argument has a hidden length at the end. f2c makes subroutines return int, and WASM checks that.
template <size_t... character, class... Parameters>
struct FortranRoutine<std::index_sequence<character...>, Parameters...> {
  template <class T>
  using Address = std::conditional_t<std::is_pointer_v<T>, T, const T*>;
  template <size_t>
  using Length = size_t;
  using Function = int(Address<Parameters>..., Length<character>...);

  template <class T>
  static Address<T> address(const T& value) {
    if constexpr (std::is_pointer_v<T>)
      return value;
    else
      return &value;
  }
  template <Function* function>
  static void call(Parameters... arguments) {
    function(address(arguments)..., Length<character>(1)...);
  }
};

template <class... Parameters>
using Fortran = FortranRoutine<std::make_index_sequence<(std::is_same_v<Parameters, char> + ...)>, Parameters...>;

}  // namespace gw::detail

#define GW_FORTRAN(name, ...)                                      \
  extern "C" ::gw::detail::Fortran<__VA_ARGS__>::Function name##_; \
  inline constexpr auto name = ::gw::detail::Fortran<__VA_ARGS__>::call<name##_>
