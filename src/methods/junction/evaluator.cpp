#include "methods/junction/evaluator.hpp"

#include <fmt/format.h>

#include <bit>
#include <ranges>
#include <type_traits>

namespace lovasz::methods::junction {
namespace {

/// Sums of products of doubles within 2^±this can neither overflow nor underflow.
constexpr int kMostExponent = 480;
/// So many products are worth a task.
constexpr double kProductsInATask = 1 << 16;

template <class Arithmetic>
constexpr bool kScaled = std::is_same_v<Arithmetic, Doubles>;

}  // namespace

Program::Program(std::shared_ptr<const Tables> given, Tree planned)
    : tables(std::move(given)), tree(std::move(planned)) {
  loops.reserve(tree.levels.items.size());
  for (const NodeId id : tree.levels.items) loops.emplace_back(tree, tree.nodes[id]);
}

template <class Arithmetic>
Evaluator<Arithmetic>::Evaluator(const Program& program)
    : program_(program), tree_(program.tree), memory_(tree_.memory), scales_(tree_.nodes.size()) {}

template <class Arithmetic>
void Evaluator<Arithmetic>::load(std::uint64_t slice, Arithmetic arithmetic) {
  arithmetic_ = arithmetic;
  const std::vector<Value> places = tree_.slice(slice);
  const Tables& tables = *program_.tables;
  table(Tree::kOne).front() = static_cast<Number>(1);
  for (NodeId id = 0; id < tree_.nodes.size(); ++id) {
    const auto [kind, source] = std::pair(tree_.nodes[id].kind, tree_.nodes[id].source);
    if (kind == Tree::Kind::kTable) load_table(id, tables.tables[source], places);
    if (kind == Tree::Kind::kBarrenTable) load_table(id, tables.barren[source].table, places);
    if (kind == Tree::Kind::kWeights) load_weights(id, source, places);
  }
}

template <class Arithmetic>
void Evaluator<Arithmetic>::load_table(NodeId id, const Table& source,
                                       std::span<const Value> slice) {
  std::vector<Axis> axes;
  std::size_t start = 0;
  std::size_t stride = 1;
  for (const Var v : std::views::reverse(source.scope)) {
    const std::size_t size = program_.tables->values[v].size();
    const auto sliced = std::ranges::find(tree_.sliced, v);
    if (sliced == tree_.sliced.end()) {
      axes.push_back({size, stride, stride_of(tree_, id, tree_.rank(v))});
    } else {
      start += stride * static_cast<std::size_t>(slice.begin()[sliced - tree_.sliced.begin()]);
    }
    stride *= size;
  }
  const std::span<Number> out = table(id);
  Odometer at(axes);
  for (std::size_t i = 0; i < out.size(); ++i, at.advance())
    out[at.b] = static_cast<Number>(source.entries[start + at.a]);
  scales_[id] = {};
  rescale(id, exec::serial());
}

template <class Arithmetic>
void Evaluator<Arithmetic>::load_weights(NodeId id, Var v, std::span<const Value> slice) {
  const model::Domain& domain = program_.tables->problem->measure.of(v);
  std::span<const Value> values = program_.tables->values[v];
  if (const auto sliced = std::ranges::find(tree_.sliced, v); sliced != tree_.sliced.end())
    values =
        values.subspan(static_cast<std::size_t>(slice.begin()[sliced - tree_.sliced.begin()]), 1);
  const std::span<Number> out = table(id);
  if constexpr (std::is_same_v<Arithmetic, Residues>) {
    const std::vector<mpz_class> integers = domain.integer_weights(domain.weight_unit());
    const mpz_class prime(arithmetic_.prime);
    std::ranges::transform(values, out.begin(), [&](Value a) {
      return mpz_class(integers[static_cast<std::size_t>(a)] % prime).get_d();
    });
  } else {
    for (std::size_t i = 0; i < out.size(); ++i) {
      const ScaledDouble weight = to_scaled(domain.weight(values[i]));
      if constexpr (kScaled<Arithmetic>) {
        if (i == 0) scales_[id] = {weight.exponent};
        if (std::abs(weight.exponent - exponent(id)) > 2 * kMostExponent) throw OutOfRange{};
        out[i] = weight.to_double(-exponent(id));
      } else {
        out[i] = weight;
      }
    }
    rescale(id, exec::serial());
  }
}

template <class Arithmetic>
void Evaluator<Arithmetic>::rescale(NodeId id, exec::Executor& executor) {
  if constexpr (kScaled<Arithmetic>) {
    constexpr int kNearOne = 64;
    const std::span<double> entries = table(id);
    const auto extremes = [&](std::size_t begin, std::size_t end) {
      // Doubles that are not negative are ordered as their bits. Less one, 0 comes last.
      std::pair<std::uint64_t, std::uint64_t> found{~std::uint64_t{0}, 0};
      for (const double entry : entries.subspan(begin, end - begin)) {
        const std::uint64_t bits = std::bit_cast<std::uint64_t>(entry) << 1 >> 1;
        found = {std::min(found.first, bits - 1), std::max(found.second, bits)};
      }
      return found;
    };
    const bool large = entries.size() > exec::Executor::kRange;
    auto [least, most] = extremes(0, large ? 0 : entries.size());
    if (large) {
      for (const auto& [low, high] : executor.map_ranges(entries.size(), extremes))
        std::tie(least, most) = std::pair(std::min(least, low), std::max(most, high));
    }
    Scale& scale = scales_[id];
    scale.low = most == 0 ? 0 : std::ilogb(std::bit_cast<double>(least + 1));
    scale.high = most == 0 ? 0 : std::ilogb(std::bit_cast<double>(most)) + 1;
    if (scale.high - scale.low >= 2 * kMostExponent - 1) throw OutOfRange{};
    const int shift = (scale.low + scale.high) / 2;
    if (std::abs(shift) < kNearOne && std::max(scale.high, -scale.low) <= kMostExponent) return;
    scale = {scale.exponent + shift, scale.low - shift, scale.high - shift};
    const double factor = std::ldexp(1.0, -shift);
    const auto multiply_range = [&](std::size_t begin, std::size_t end) {
      for (double& entry : entries.subspan(begin, end - begin)) entry *= factor;
    };
    large ? executor.for_ranges(entries.size(), multiply_range) : multiply_range(0, entries.size());
  }
}

template <class Arithmetic>
void Evaluator<Arithmetic>::multiply(NodeId id, const Loop& loop, exec::Executor& executor) {
  const Tree::Node& node = tree_.nodes[id];
  const auto rows = [&](std::size_t begin, std::size_t end) {
    run_loop(loop, arithmetic_, table(loop.a).data(), table(loop.b).data(), table(id).data(), begin,
             end);
  };
  if (node.products > 2 * kProductsInATask) {
    const auto in_a_task = static_cast<std::size_t>(kProductsInATask) / (loop.terms * loop.block);
    executor.for_ranges(loop.rows, rows, std::max<std::size_t>(in_a_task, 1));
  } else {
    rows(0, loop.rows);
  }
  if constexpr (kScaled<Arithmetic>) {
    // The bounds only loosen, so a table is measured just when they near the limit.
    const Scale a = scales_[loop.a];
    const Scale b = scales_[loop.b];
    const auto terms = static_cast<std::uint64_t>(node.products / node.size);
    scales_[id] = {a.exponent + b.exponent, a.low + b.low,
                   a.high + b.high + static_cast<int>(std::bit_width(terms - 1))};
    if (std::max(scales_[id].high, -scales_[id].low) > kMostExponent) rescale(id, executor);
  }
}

template <class Arithmetic>
void Evaluator<Arithmetic>::run(exec::Executor& executor, Control* progress) {
  constexpr double kProductsBetweenReports = 1e7;
  double since_report = 0;
  for (std::uint32_t level = 0; level < tree_.levels.size(); ++level) {
    const std::span<const NodeId> ids = tree_.levels[level];
    const Loop* const loops = &program_.loops[tree_.levels.starts[level]];
    double products = 0;
    for (const NodeId id : ids) products += tree_.nodes[id].products;
    if (products > 2 * kProductsInATask && ids.size() > 1) {
      executor.for_each(ids.size(), [&](std::uint64_t i) { multiply(ids[i], loops[i], executor); });
    } else {
      for (std::size_t i = 0; i < ids.size(); ++i) multiply(ids[i], loops[i], executor);
    }
    since_report += products + 100 * static_cast<double>(ids.size());
    if (progress == nullptr || since_report < kProductsBetweenReports) continue;
    since_report = 0;
    progress->check();
    if (tree_.slices == 1)
      progress->set_detail(fmt::format("junction, level {} of {}", level + 1, tree_.levels.size()));
  }
}

template class Evaluator<Doubles>;
template class Evaluator<ScaledDoubles>;
template class Evaluator<Residues>;

}  // namespace lovasz::methods::junction
