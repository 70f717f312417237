// Each kernel alone, the floor that they add up to, and the whole sampler beside it.
// Items are samples. The arguments are those of regular(n, k, d).

#include <benchmark/benchmark.h>

#include <cstring>
#include <numeric>

#include "api/access.hpp"
#include "kernels/evaluate.hpp"
#include "kernels/fill.hpp"
#include "kernels/text.hpp"
#include "kernels/transpose.hpp"
#include "lovasz/lovasz.hpp"
#include "methods/common/block_sampler.hpp"

namespace {

using namespace lovasz;

constexpr std::size_t kLanes = kernels::kMaxWords * kernels::kWordBits;

Formula formula_of(const benchmark::State& state) {
  const auto size = [&](std::size_t i) { return static_cast<std::uint32_t>(state.range(i)); };
  return generate_regular(size(0), size(1), size(2), 1);
}

struct Bench {
  explicit Bench(const benchmark::State& state)
      : problem(FormulaAccess::problem(formula_of(state))),
        memory(problem->variables * kernels::kMaxWords),
        order(problem->variables),
        rows(kLanes * ((problem->variables + 7) / 8)) {
    std::iota(order.begin(), order.end(), 0);
    fill();
    transpose();
  }

  void fill() { kernels::fill(streams, block.columns, problem->variables, nullptr); }
  void scan() {
    violations.clear();
    kernels::scan(methods::view(problem->clauses), block.columns, block.wanted(), violations);
  }
  void transpose() { kernels::transpose(block.columns, order, 0, kLanes, rows.data()); }
  /// All that a sampler must do even if nothing were ever violated.
  void floor() {
    fill();
    scan();
    transpose();
  }

  model::ProblemPtr problem;
  model::Array<kernels::Word> memory;
  std::vector<std::uint32_t> order;
  model::Array<std::uint8_t> rows;
  methods::Block block{1, 0, 0, {memory.data()}, 0, kLanes};
  kernels::Streams streams = block.streams();
  std::vector<kernels::Violation> violations;
};

template <class Step>
void measure(benchmark::State& state, const Step& step) {
  for ([[maybe_unused]] const auto iteration : state) {
    step();
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kLanes));
}

void kernel(benchmark::State& state, void (Bench::*step)()) {
  Bench bench(state);
  measure(state, [&] { (bench.*step)(); });
}

void sampler(benchmark::State& state, SampleFormat format) {
  Options options;
  options.seed = 1;
  options.threads = 1;
  Sampler prepared(formula_of(state), options);
  model::Array<std::uint8_t> rows(kLanes * prepared.packed_bytes());
  std::size_t bytes = 0;
  measure(state, [&] {
    if (format == SampleFormat::kPacked) return prepared.draw_packed(kLanes, rows);
    prepared.write(kLanes, format, [&](std::string_view text) { bytes += text.size(); });
  });
  state.SetBytesProcessed(static_cast<std::int64_t>(bytes));
}

/// As many bytes as a block of text has.
void copy(benchmark::State& state) {
  std::vector<std::uint32_t> numbers(static_cast<std::size_t>(state.range(0)));
  std::iota(numbers.begin(), numbers.end(), 1);
  const model::Array<char> from(kLanes * kernels::LiteralText(numbers).longest_line(), 'x');
  model::Array<char> to(from.size());
  benchmark::DoNotOptimize(to.data());
  measure(state, [&] { std::memcpy(to.data(), from.data(), from.size()); });
  state.SetBytesProcessed(state.iterations() * std::ssize(from));
}

void families(benchmark::internal::Benchmark* benchmark) {
  benchmark->Args({2000, 12, 8})->Args({20'000, 10, 20})->Args({100'000, 20, 20});
}

BENCHMARK_CAPTURE(kernel, fill, &Bench::fill)->Apply(families);
BENCHMARK_CAPTURE(kernel, scan, &Bench::scan)->Apply(families);
BENCHMARK_CAPTURE(kernel, transpose, &Bench::transpose)->Apply(families);
BENCHMARK_CAPTURE(kernel, floor, &Bench::floor)->Apply(families);
BENCHMARK_CAPTURE(sampler, packed, SampleFormat::kPacked)->Apply(families);
BENCHMARK_CAPTURE(sampler, lits, SampleFormat::kLits)->Args({2000, 12, 8});
BENCHMARK(copy)->Arg(2000);

}  // namespace

BENCHMARK_MAIN();
