// The whole C interface of the kernels. Both back ends reach every kernel through these functions.
#pragma once
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// One argument or result. A signature has one letter for the result and one for each argument:
// v nothing, n number, o object, D and I arrays of double and int32 that are read, d and i arrays that are written.
typedef struct {
  double number;
  void* data;
  size_t length;  // in doubles or int32s
  void* owner;    // a result that the caller passes to gw_release
} gw_value;

int gw_kernel_count(void);
const char* gw_kernel_name(int kernel);
const char* gw_kernel_signature(int kernel);

// values[0] receives the result. Returns 0, or 1 with "CODE:cause" in message.
int gw_call(int kernel, gw_value* values, char* message, size_t capacity);
void gw_release(void* owner);

#ifdef __cplusplus
}
#endif
