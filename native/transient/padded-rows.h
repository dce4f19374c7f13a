// A sparse matrix whose rows are padded to whole groups, because the loop over a short row costs more than its
// products.
#pragma once
#include "transient/lanes.h"

namespace gw::transient {

// `Value` is the type of the entries off the diagonal.
template <class Value, int width>
class PaddedRows {
  struct Group {
    // In bytes, which saves a shift for each entry.
    size_t offsets[width];
    Value values[width];
  };
  // The first group lies in the row itself.
  struct Row {
    Complex diagonal;
    Group first;
    uint32_t more, end;
  };
  std::vector<Row> rows;
  std::vector<Group> groups;

 public:
  PaddedRows() = default;
  PaddedRows(In<int> rowStart, In<int> columns, In<Complex> entries) : rows(rowStart.size() - 1) {
    for (size_t index = 0; index < rows.size(); ++index) {
      Row& row = rows[index];
      Group padding{};
      for (size_t& offset : padding.offsets) offset = index * sizeof(Pack);
      row.first = padding, row.more = uint32_t(groups.size());
      for (int at = rowStart[index], count = 0; at < rowStart[index + 1]; ++at) {
        if (size_t(columns[at]) == index) row.diagonal = entries[at];
        if (size_t(columns[at]) == index || entries[at] == 0.0) continue;
        if (count > 0 && count % width == 0) groups.push_back(padding);
        Group& group = count < width ? row.first : groups.back();
        group.offsets[count % width] = columns[at] * sizeof(Pack);
        if constexpr (std::is_same_v<Value, double>)
          group.values[count++ % width] = entries[at].real();
        else
          group.values[count++ % width] = entries[at];
      }
      row.end = uint32_t(groups.size());
    }
  }

  // In entries. A further group costs one more for its loop.
  size_t cost() const { return rows.size() * width + groups.size() * (width + 1); }

  // Plain pointers, which the compiler can hold in registers.
  struct View {
    const Row* rows;
    const Group* groups;

    // One row of (A - shift) x.
    Pack shiftedProduct(size_t index, const Lanes& shift, const Pack* x) const {
      const Row& row = rows[index];
      const Lanes level = row.diagonal.real() - shift;
      const double damping = row.diagonal.imag();
      Pack sum{level * x[index].re - damping * x[index].im, level * x[index].im + damping * x[index].re};
      const auto add = [&](const Group& group) {
        for (int i = 0; i < width; ++i)
          sum.add(group.values[i], *reinterpret_cast<const Pack*>(reinterpret_cast<const char*>(x) + group.offsets[i]));
      };
      add(row.first);
      for (uint32_t at = row.more; at < row.end; ++at) add(groups[at]);
      return sum;
    }
  };
  View view() const { return {rows.data(), groups.data()}; }
};

}  // namespace gw::transient
