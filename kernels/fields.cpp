#include "kernels/fields.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/fields.cpp"
#include <hwy/foreach_target.h>

#include "kernels/fields-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
void fill_fields_as(Streams& streams, std::span<const Field> fields, const Split* splits,
                    Word* columns) {
  Generator<W> generator(streams);
  for (const Field field : fields) {
    draw_field(generator, field, splits, columns);
    columns += field.width * W;
  }
  generator.save(streams);
}

template <std::size_t W>
HWY_INLINE Wide<W> all_equal(LiteralLists lists, std::size_t i, const Word* columns,
                             Wide<W> lanes) {
  const std::uint32_t* item = lists.items + lists.starts[i];
  const std::size_t words = item[0] * W;
  const Word* first = columns + std::size_t{item[1]} * W;
  const std::uint32_t* const end = lists.items + lists.starts[i + 1];
  for (item += 2; item != end && !lanes.empty(); ++item) {
    const Word* other = columns + std::size_t{*item} * W;
    for (std::size_t at = 0; at < words; at += W)
      lanes = lanes.without(Wide<W>::load(first + at) ^ Wide<W>::load(other + at));
  }
  return lanes;
}

/// Returns the lanes with fewer true literals than the bound.
template <std::size_t W>
HWY_INLINE Wide<W> below_bound(LiteralLists lists, std::size_t i, const Word* columns,
                               Wide<W> lanes) {
  const std::uint32_t* item = lists.items + lists.starts[i];
  Counter<W> counter(*item++);
  for (const std::uint32_t* end = lists.items + lists.starts[i + 1]; item != end; ++item)
    lanes = lanes.without(counter.add(falsified<W>(columns, *item ^ 1)));
  return lanes;
}

template <std::size_t W>
HWY_INLINE Wide<W> failing(Test test, LiteralLists lists, std::size_t i, const Word* columns,
                           Wide<W> lanes) {
  return test == Test::kAtLeast ? below_bound<W>(lists, i, columns, lanes)
                                : all_equal<W>(lists, i, columns, lanes);
}

template <std::size_t W>
void scan_test_as(Test test, LiteralLists lists, const Word* columns, const Mask& wanted,
                  std::vector<Violation>& out) {
  std::array<Word, W> hit;
  for (std::size_t i = 0; i < lists.count; ++i) {
    failing<W>(test, lists, i, columns, Wide<W>::load(wanted.data())).store(hit.data());
    list_lanes<W>(static_cast<std::uint32_t>(i), hit.data(), out);
  }
}

template <std::size_t W>
std::size_t remove_violating_lanes_test_as(Test test, LiteralLists lists, const Word* columns,
                                           Mask& mask) {
  auto alive = Wide<W>::load(mask.data());
  std::size_t work = 0;
  for (std::size_t i = 0; i < lists.count && !alive.empty(); ++i) {
    alive = alive ^ failing<W>(test, lists, i, columns, alive);
    work += 4 * std::size_t{lists.starts[i + 1] - lists.starts[i]};
  }
  alive.store(mask.data());
  return work;
}

void fill_fields_any(Streams& streams, std::span<const Field> fields, const Split* splits,
                     Columns columns) {
  LOVASZ_BY_WIDTH(columns.words, fill_fields_as, streams, fields, splits, columns.data);
}

void scan_test_any(Test test, LiteralLists lists, Columns columns, const Mask& wanted,
                   std::vector<Violation>& out) {
  LOVASZ_BY_WIDTH(columns.words, scan_test_as, test, lists, columns.data, wanted, out);
}

std::size_t remove_violating_lanes_test_any(Test test, LiteralLists lists, Columns columns,
                                            Mask& alive) {
  return LOVASZ_BY_WIDTH(columns.words, remove_violating_lanes_test_as, test, lists, columns.data,
                         alive);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

void fill_fields(Streams& streams, std::span<const Field> fields, const Split* splits,
                 Columns columns) {
  LOVASZ_DISPATCH(fill_fields_any)(streams, fields, splits, columns);
}

void scan(Test test, LiteralLists lists, Columns columns, const Mask& wanted,
          std::vector<Violation>& out) {
  LOVASZ_DISPATCH(scan_test_any)(test, lists, columns, wanted, out);
}

std::size_t remove_violating_lanes(Test test, LiteralLists lists, Columns columns, Mask& alive) {
  return LOVASZ_DISPATCH(remove_violating_lanes_test_any)(test, lists, columns, alive);
}

}  // namespace lovasz::kernels
#endif
