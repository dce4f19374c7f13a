// A separator is a level of a breadth-first search. On a lattice such levels run diagonally, and enclose more sites
// for their length than straight cuts do.
#include "dissection/graph.h"

#include <algorithm>
#include <limits>

namespace gw::dissection {
namespace {

struct Search {
  std::vector<int> order, level;

  explicit Search(int size) : level(size, -1) { order.reserve(size); }
  Search(const Graph& graph, int source) : Search(graph.size()) { spread(graph, source); }

  void spread(const Graph& graph, int source) {
    size_t head = order.size();
    order.push_back(source);
    level[source] = 0;
    for (; head < order.size(); ++head) {
      const int vertex = order[head], deeper = level[vertex] + 1;
      for (int other : graph.neighbours(vertex))
        if (level[other] < 0) level[other] = deeper, order.push_back(other);
    }
  }
};

// Whole components go to either side, as evenly as their order allows.
Bisection splitComponents(const Graph& graph, Search search) {
  const auto imbalance = [&](size_t count) { return std::abs(2 * int64_t(count) - graph.size()); };
  size_t best = search.order.size();
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (search.level[vertex] >= 0) continue;
    if (imbalance(search.order.size()) < imbalance(best)) best = search.order.size();
    search.spread(graph, vertex);
  }
  const auto middle = search.order.begin() + best;
  return {{search.order.begin(), middle}, {middle, search.order.end()}, {}};
}

bool leadsOn(const Graph& graph, const Search& search, int vertex) {
  for (int other : graph.neighbours(vertex))
    if (search.level[other] > search.level[vertex]) return true;
  return false;
}

struct Cut {
  double cost = std::numeric_limits<double>::infinity();
  int level = -1;
};

// The level with the fewest vertices for the sizes of the two sides.
Cut bestCut(const Graph& graph, const Search& search) {
  const int levels = search.level[search.order.back()] + 1;
  std::vector<int> all(levels), needed(levels);
  for (int vertex : search.order)
    ++all[search.level[vertex]], needed[search.level[vertex]] += leadsOn(graph, search, vertex);
  Cut best;
  for (int level = 1, before = all[0]; level < levels - 1; before += all[level++]) {
    const double first = before + all[level] - needed[level], second = graph.size() - before - all[level];
    const double cost = needed[level] / (first * second);
    if (cost < best.cost) best = {cost, level};
  }
  return best;
}

}  // namespace

Graph Graph::subgraph(In<int> members) const {
  std::vector<int> local(size(), -1);
  for (size_t i = 0; i < members.size(); ++i) local[members[i]] = int(i);
  Graph part;
  part.label.reserve(members.size());
  part.start.reserve(members.size() + 1);
  part.adjacent.reserve(size_t(1.1 * double(adjacent.size()) * double(members.size()) / std::max(size(), 1)));
  for (int vertex : members) {
    for (int other : neighbours(vertex))
      if (local[other] >= 0 && other != vertex) part.adjacent.push_back(local[other]);
    part.start.push_back(int(part.adjacent.size()));
    part.label.push_back(label[vertex]);
  }
  return part;
}

Graph graphOf(In<int> rowStart, In<int> columns) {
  Graph graph{
      {rowStart.begin(), rowStart.end()}, {columns.begin(), columns.end()}, std::vector<int>(rowStart.size() - 1)};
  for (int vertex = 0; vertex < graph.size(); ++vertex) graph.label[vertex] = vertex;
  return graph;
}

std::vector<int> mirrorEntries(In<int> rowStart, In<int> columns) {
  std::vector<int> next(rowStart.begin(), rowStart.end() - 1), mirror(columns.size());
  for (int row = 0; row < int(next.size()); ++row)
    for (int at = rowStart[row]; at < rowStart[row + 1]; ++at) {
      const int col = columns[at];
      require(next[col] < rowStart[col + 1] && columns[next[col]] == row, "the pattern is not symmetric");
      mirror[at] = next[col]++;
    }
  return mirror;
}

std::optional<Bisection> bisect(const Graph& graph) {
  Search search(graph, 0);
  if (int(search.order.size()) < graph.size()) return splitComponents(graph, std::move(search));

  // Each search starts as far as possible from all earlier ones, and so from another corner.
  constexpr int searches = 6;
  std::vector<int> nearest(graph.size(), graph.size());
  int source = search.order.back();
  Cut best;
  for (int attempt = 0; attempt < searches; ++attempt) {
    Search candidate(graph, source);
    for (int vertex = 0; vertex < graph.size(); ++vertex)
      nearest[vertex] = std::min(nearest[vertex], candidate.level[vertex]);
    source = int(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
    if (const Cut cut = bestCut(graph, candidate); cut.cost < best.cost) best = cut, search = std::move(candidate);
  }
  if (best.level < 0) return std::nullopt;

  Bisection parts;
  for (int vertex : search.order) {
    const int level = search.level[vertex];
    (level > best.level                                      ? parts.second
     : level == best.level && leadsOn(graph, search, vertex) ? parts.separator
                                                             : parts.first)
        .push_back(vertex);
  }
  return parts;
}

}  // namespace gw::dissection
