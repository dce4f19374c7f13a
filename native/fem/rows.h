// Real sparse matrices in compressed rows, whose columns are in no order.
#pragma once
#include <vector>

#include "core/checks.h"

namespace gw::fem {

struct Rows {
  int width = 0;
  std::vector<int> start{0}, columns;
  std::vector<double> values;

  int count() const { return int(start.size()) - 1; }
  void push(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void endRow() {
    if (columns.size() > size_t(INT32_MAX) / 2) throw std::bad_alloc();
    start.push_back(int(columns.size()));
  }
  double dot(int from, int to, const double* x) const {
    double sum = 0;
    for (int at = from; at < to; ++at) sum += values[at] * x[columns[at]];
    return sum;
  }
  double dot(int row, const double* x) const { return dot(start[row], start[row + 1], x); }
  // y += factor × the row
  void spread(int row, double factor, double* y) const {
    for (int at = start[row]; at < start[row + 1]; ++at) y[columns[at]] += factor * values[at];
  }
};

// Builds rows one after the other, and adds up the entries of one column.
class RowSums {
 public:
  explicit RowSums(int width) : sums(width), seen(width, -1), touched(width + 1) { rows.width = width; }
  void add(int column, double value) {
    touched[used] = column;
    used += seen[column] != row;
    seen[column] = row;
    sums[column] += value;
  }
  void add(const Rows& from, int index, double factor) {
    for (int at = from.start[index], end = from.start[index + 1]; at < end; ++at)
      add(from.columns[at], factor * from.values[at]);
  }
  void endRow() {
    for (int n = 0; n < used; ++n) {
      rows.push(touched[n], sums[touched[n]]);
      sums[touched[n]] = 0;
    }
    rows.endRow();
    used = 0;
    ++row;
  }
  Rows rows;

 private:
  std::vector<double> sums;
  std::vector<int> seen, touched;
  int used = 0, row = 0;
};

inline Rows product(const Rows& a, const Rows& b) {
  RowSums sums(b.width);
  for (int i = 0; i < a.count(); ++i) {
    for (int at = a.start[i]; at < a.start[i + 1]; ++at) sums.add(b, a.columns[at], a.values[at]);
    sums.endRow();
  }
  return std::move(sums.rows);
}

// A pattern without values stays one.
inline Rows transposed(const Rows& a) {
  Rows t{a.count(), std::vector<int>(a.width + 1), std::vector<int>(a.columns.size()),
         std::vector<double>(a.values.size())};
  for (int column : a.columns) ++t.start[column + 1];
  for (int i = 0; i < a.width; ++i) t.start[i + 1] += t.start[i];
  std::vector<int> next(t.start);
  for (int i = 0; i < a.count(); ++i)
    for (int at = a.start[i]; at < a.start[i + 1]; ++at) {
      const int to = next[a.columns[at]]++;
      t.columns[to] = i;
      if (!a.values.empty()) t.values[to] = a.values[at];
    }
  return t;
}

}  // namespace gw::fem
