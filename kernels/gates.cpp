#include "kernels/gates.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/gates.cpp"
#include <hwy/foreach_target.h>

#include "kernels/wide-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace lovasz::kernels::HWY_NAMESPACE {

template <std::size_t W>
std::size_t run_gates_as(const GateProgram& program, Streams& streams, Word* columns, Mask& mask) {
  constexpr std::size_t kWorkPerBiasedInput = 8;
  Generator<W> generator(streams);
  const auto every = Wide<W>::all(~Word{0});
  auto alive = Wide<W>::load(mask.data());
  Wide<W>::all(0).store(columns);
  std::size_t work = 0;
  std::size_t input = program.given;
  const GateProgram::Gate* gate = program.gates.data();
  for (const GateProgram::Segment segment : program.segments) {
    for (; input < segment.inputs; ++input) {
      const Threshold bias = program.bias[input];
      work += bias == kHalf ? 1 : kWorkPerBiasedInput;
      generator.flip(every, bias).store(columns + (input + 1) * W);
    }
    for (const auto* end = program.gates.data() + segment.gates; gate != end; ++gate) {
      const auto both = falsified<W>(columns, gate->a ^ 1) & falsified<W>(columns, gate->b ^ 1);
      (both ^ Wide<W>::load(columns + std::size_t{gate->c} * W))
          .store(columns + std::size_t{gate->out} * W);
    }
    ++work;
    alive = alive.without(falsified<W>(columns, segment.check));
    if (alive.empty()) break;
  }
  alive.store(mask.data());
  generator.save(streams);
  return work + static_cast<std::size_t>(gate - program.gates.data());
}

std::size_t run_gates_any(const GateProgram& program, Streams& streams, Columns columns,
                          Mask& alive) {
  return LOVASZ_BY_WIDTH(columns.words, run_gates_as, program, streams, columns.data, alive);
}

}  // namespace lovasz::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.hpp"

namespace lovasz::kernels {

std::size_t run_gates(const GateProgram& program, Streams& streams, Columns columns, Mask& alive) {
  return LOVASZ_DISPATCH(run_gates_any)(program, streams, columns, alive);
}

}  // namespace lovasz::kernels
#endif
