/* The types and helpers that f2c's output expects, for wasm32. Inline helpers keep its inner loops free of calls. */
#pragma once

typedef int integer, logical, ftnlen;
typedef char* address;
typedef float real;
typedef double doublereal;
typedef struct {
  real r, i;
} complex;
typedef struct {
  doublereal r, i;
} doublecomplex;
typedef logical (*L_fp)();

#define TRUE_ 1
#define FALSE_ 0
#define VOID void
#define abs(x) _Generic((x), int : __builtin_abs(x), default : __builtin_fabs(x))
#define dabs(x) __builtin_fabs(x)
#define min(a, b) ((a) <= (b) ? (a) : (b))
#define max(a, b) ((a) >= (b) ? (a) : (b))
#define dmin(a, b) (doublereal) min(a, b)
#define dmax(a, b) (doublereal) max(a, b)

static inline double d_imag(doublecomplex* z) { return z->i; }
static inline void d_cnjg(doublecomplex* result, doublecomplex* z) { *result = (doublecomplex){z->r, -z->i}; }
static inline double d_sign(doublereal* size, doublereal* sign) { return __builtin_copysign(*size, *sign); }
