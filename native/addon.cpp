// Binds the C interface of core/api.h to Node. It knows no kernel by name.
#include <napi.h>

#include <cstring>

#include "core/api.h"

extern "C" {
void openblas_set_num_threads(int);
char* openblas_get_config();
}

namespace {

constexpr size_t maxArguments = 32;

// The indirection lets JavaScript release an object before the collector finds its handle.
struct Slot {
  void* object;
  ~Slot() { gw_release(object); }
};

gw_value readArgument(char letter, const Napi::Value& value) {
  if (letter == 'n') return {value.ToNumber().DoubleValue(), nullptr, 0, nullptr};
  if (letter == 'o') return {0, value.As<Napi::External<Slot>>().Data()->object, 0, nullptr};
  gw_value array{};
  napi_typedarray_type type;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &array.length, &array.data, nullptr, nullptr);
  if (status != napi_ok || type != (letter == 'D' || letter == 'd' ? napi_float64_array : napi_int32_array))
    throw Napi::Error::New(value.Env(), "BAD_ARGUMENT:an array is of the wrong type");
  return array;
}

template <class T>
Napi::Value takeArray(Napi::Env env, const gw_value& result) {
  const Slot owner{result.owner};
  // The JavaScript constructor throws when memory runs out, whereas napi_create_arraybuffer ends the process.
  const auto make = env.Global().Get(sizeof(T) == 8 ? "Float64Array" : "Int32Array").As<Napi::Function>();
  auto array = make.New({Napi::Number::New(env, double(result.length))}).As<Napi::TypedArrayOf<T>>();
  if (result.length > 0) std::memcpy(array.Data(), result.data, result.length * sizeof(T));
  return array;
}

Napi::Value call(int kernel, const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const char* signature = gw_kernel_signature(kernel);
  const size_t count = std::strlen(signature) - 1;
  if (info.Length() != count || count > maxArguments)
    throw Napi::Error::New(env, "BAD_ARGUMENT:wrong number of arguments");
  gw_value values[maxArguments + 1];
  values[0] = {};
  for (size_t i = 0; i < count; ++i) values[i + 1] = readArgument(signature[i + 1], info[i]);
  char message[512];
  if (gw_call(kernel, values, message, sizeof message) != 0) throw Napi::Error::New(env, message);
  switch (signature[0]) {
    case 'n':
      return Napi::Number::New(env, values[0].number);
    case 'o':
      return Napi::External<Slot>::New(env, new Slot{values[0].owner}, [](Napi::Env, Slot* slot) { delete slot; });
    case 'd':
      return takeArray<double>(env, values[0]);
    case 'i':
      return takeArray<int32_t>(env, values[0]);
    default:
      return env.Undefined();
  }
}

void release(const Napi::CallbackInfo& info) {
  Slot* slot = info[0].As<Napi::External<Slot>>().Data();
  gw_release(slot->object);
  slot->object = nullptr;
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  // Points are spread over workers; threads inside BLAS would only compete with them.
  openblas_set_num_threads(1);
  auto kernels = Napi::Array::New(env);
  for (int kernel = 0; kernel < gw_kernel_count(); ++kernel) {
    auto entry = Napi::Object::New(env);
    entry["name"] = gw_kernel_name(kernel);
    entry["signature"] = gw_kernel_signature(kernel);
    entry["call"] = Napi::Function::New(env, [kernel](const Napi::CallbackInfo& info) { return call(kernel, info); });
    kernels[uint32_t(kernel)] = entry;
  }
  exports["kernels"] = kernels;
  exports["release"] = Napi::Function::New(env, release);
  exports["blas"] = openblas_get_config();
  return exports;
}

}  // namespace

NODE_API_MODULE(greenwave, initialise)
