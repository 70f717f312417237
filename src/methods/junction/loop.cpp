#include "methods/junction/loop.hpp"

#include <algorithm>
#include <ranges>

namespace lovasz::methods::junction {
namespace {

/// Adds a slower axis, as part of the last one if it continues that in both tables.
void append(std::vector<Axis>& axes, Axis axis) {
  if (!axes.empty() && axis.a == axes.back().a * axes.back().size &&
      axis.b == axes.back().b * axes.back().size) {
    axes.back().size *= axis.size;
  } else {
    axes.push_back(axis);
  }
}

/// The places in the first table of all assignments of the axes.
std::vector<std::uint32_t> places_of(std::span<const Axis> axes) {
  std::vector<std::uint32_t> places{0};
  for (const Axis& axis : axes) {
    const std::size_t before = places.size();
    places.resize(before * axis.size);
    for (std::size_t i = before; i < places.size(); ++i)
      places[i] = places[i - before] + static_cast<std::uint32_t>(axis.a);
  }
  return places;
}

bool is_contiguous(std::span<const Axis> axes) {
  return std::ranges::none_of(axes, [](const Axis& axis) { return axis.a == 0; });
}
bool is_constant(std::span<const Axis> axes) {
  return std::ranges::all_of(axes, [](const Axis& axis) { return axis.a == 0; });
}

}  // namespace

std::size_t stride_of(const Tree& tree, NodeId node, Rank rank) {
  std::size_t stride = 1;
  for (const Rank faster : std::views::reverse(tree.nodes[node].scope)) {
    if (faster == rank) return stride;
    stride *= static_cast<std::size_t>(tree.size(faster));
  }
  return 0;
}

Loop::Loop(const Tree& tree, const Tree::Node& node) : a(node.a), b(node.b) {
  // A block of this length keeps the vectors busy, and is not worth lengthening by copies.
  constexpr std::size_t kLongEnough = 16;
  std::vector<Axis> inner;
  // The block's axes again, with their strides in the block itself.
  std::vector<Axis> kept;
  std::vector<Axis> summed;
  bool needs_copies = false;
  bool open = true;
  const std::vector<Rank> bag = tree.bag(node);
  for (const Rank rank : std::views::reverse(bag)) {
    const Axis axis{static_cast<std::size_t>(tree.size(rank)), stride_of(tree, a, rank),
                    stride_of(tree, b, rank)};
    if (axis.size == 1) continue;
    const bool is_kept = std::ranges::binary_search(node.scope, rank);
    const bool alike = inner.empty() || ((axis.a == 0) == (inner.back().a == 0) &&
                                         (axis.b == 0) == (inner.back().b == 0) &&
                                         (is_kept ? summed : kept).empty());
    open = open && (inner.empty() || (block * axis.size <= kLongestBlock &&
                                      (alike || needs_copies || block < kLongEnough) &&
                                      (is_kept || rank != bag.front())));
    if (!open) {
      append(is_kept ? row_axes : term_axes, axis);
      (is_kept ? rows : terms) *= axis.size;
      continue;
    }
    needs_copies = needs_copies || !alike;
    inner.push_back(axis);
    (is_kept ? kept : summed).push_back({axis.size, block, 0});
    block *= axis.size;
    if (is_kept) row_length *= axis.size;
  }

  set_operands(inner);
  if (summed.empty()) return;
  adds_pairs = summed.size() == 1 && summed[0].size == 2 && summed[0].a == 1;
  kept.insert(kept.end(), summed.begin(), summed.end());
  places_to_add = places_of(kept);
}

void Loop::set_operands(std::vector<Axis> inner) {
  const auto swap_tables = [](std::vector<Axis>& axes) {
    for (Axis& axis : axes) std::swap(axis.a, axis.b);
  };
  const auto is_doubled = [](std::span<const Axis> axes) {
    return axes.size() > 1 && axes[0].size == 2 && axes[0].a == 0 && is_contiguous(axes.subspan(1));
  };
  std::vector<Axis> of_b = inner;
  swap_tables(of_b);
  if (is_constant(inner) || is_doubled(of_b)) {
    std::swap(a, b);
    for (std::vector<Axis>* axes : {&inner, &row_axes, &term_axes}) swap_tables(*axes);
  }
  doubles_a = is_doubled(inner);
  if (!is_contiguous(inner)) places_in_a = places_of(inner);
  swap_tables(inner);
  b_is_constant = is_constant(inner);
  if (!b_is_constant && !is_contiguous(inner)) places_in_b = places_of(inner);
}

}  // namespace lovasz::methods::junction
