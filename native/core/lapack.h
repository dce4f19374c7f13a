// The BLAS and LAPACK routines in use, and overloads that let one template serve real and complex numbers.
#pragma once
#include <algorithm>
#include <vector>

#include "core/fortran.h"

namespace gw::lapack {

using D = double;
using Z = Complex;

GW_FORTRAN(dgemm, char, char, int, int, int, D, const D*, int, const D*, int, D, D*, int);
GW_FORTRAN(zgemm, char, char, int, int, int, Z, const Z*, int, const Z*, int, Z, Z*, int);
GW_FORTRAN(dtrsm, char, char, char, char, int, int, D, const D*, int, D*, int);
GW_FORTRAN(ztrsm, char, char, char, char, int, int, Z, const Z*, int, Z*, int);
GW_FORTRAN(dgetrf, int, int, D*, int, int*, int*);
GW_FORTRAN(zgetrf, int, int, Z*, int, int*, int*);
GW_FORTRAN(dgetrs, char, int, int, const D*, int, const int*, D*, int, int*);
GW_FORTRAN(zgetrs, char, int, int, const Z*, int, const int*, Z*, int, int*);
GW_FORTRAN(zpotrf, char, int, Z*, int, int*);
GW_FORTRAN(zgeqrf, int, int, Z*, int, Z*, Z*, int, int*);
GW_FORTRAN(zungqr, int, int, int, Z*, int, const Z*, Z*, int, int*);
GW_FORTRAN(dsyevd, char, char, int, D*, int, D*, D*, int, int*, int, int*);
GW_FORTRAN(zheevd, char, char, int, Z*, int, D*, Z*, int, D*, int, int*, int, int*);
GW_FORTRAN(dsygvd, int, char, char, int, D*, int, D*, int, D*, D*, int, int*, int, int*);
GW_FORTRAN(zhegvd, int, char, char, int, Z*, int, Z*, int, D*, Z*, int, D*, int, int*, int, int*);
GW_FORTRAN(dgeev, char, char, int, D*, int, D*, D*, D*, int, D*, int, D*, int, int*);
GW_FORTRAN(zgeev, char, char, int, Z*, int, Z*, Z*, int, Z*, int, Z*, int, D*, int*);
GW_FORTRAN(zggev, char, char, int, Z*, int, Z*, int, Z*, Z*, Z*, int, Z*, int, Z*, int, D*, int*);
GW_FORTRAN(zgges, char, char, char, void*, int, Z*, int, Z*, int, int*, Z*, Z*, Z*, int, Z*, int, Z*, int, D*, int*,
           int*);
GW_FORTRAN(ztgsen, int, int, int, const int*, int, Z*, int, Z*, int, Z*, Z*, Z*, int, Z*, int, int*, D*, D*, D*, Z*,
           int, int*, int, int*);
GW_FORTRAN(dgesvd, char, char, int, int, D*, int, D*, D*, int, D*, int, D*, int, int*);
GW_FORTRAN(zgesvd, char, char, int, int, Z*, int, D*, Z*, int, Z*, int, Z*, int, D*, int*);

template <class T, class Real, class Cplx>
constexpr auto pick(Real real, Cplx complex) {
  if constexpr (std::is_same_v<T, double>)
    return real;
  else
    return complex;
}
template <class T>
inline constexpr auto gemm = pick<T>(dgemm, zgemm);
template <class T>
inline constexpr auto trsm = pick<T>(dtrsm, ztrsm);
template <class T>
inline constexpr auto getrf = pick<T>(dgetrf, zgetrf);
template <class T>
inline constexpr auto getrs = pick<T>(dgetrs, zgetrs);

// Runs routine(work, size) twice: to ask for the size of the workspace, and then with it.
template <class T, class Routine>
void withWorkspace(Routine routine) {
  T wanted{};
  routine(&wanted, -1);
  if (std::real(wanted) > INT32_MAX) throw std::bad_alloc();
  std::vector<T> work(std::max(1, int(std::real(wanted))));
  routine(work.data(), int(work.size()));
}

inline void requireConverged(int info, const char* routine) {
  if (info != 0)
    throw Error(info < 0 ? "INTERNAL" : "NOT_CONVERGED",
                std::string(routine) + " failed with info = " + std::to_string(info));
}

inline std::vector<double> realParts(In<Complex> array) {
  std::vector<double> parts(array.size());
  for (size_t i = 0; i < array.size(); ++i) parts[i] = array[i].real();
  return parts;
}

}  // namespace gw::lapack
