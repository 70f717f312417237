#include "methods/cftp/cftp.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "api/access.hpp"
#include "kernels/masks.hpp"
#include "kernels/target.hpp"
#include "methods/cftp/clause_program.hpp"
#include "methods/cftp/groups.hpp"
#include "model/rewrite.hpp"
#include "tests/support/csp.hpp"

namespace lovasz::testing {
namespace {

using methods::ChainPtr;

Spec slow_to_coalesce() {
  return {9, {{1, 2, 3}, {3, 4, 5}, {-5, 6, 7}, {7, 8, 9}, {-1, -2}, {-8, -4}}};
}

/// The solutions by the formula's own evaluation, as packed rows. Each constraint that is violated
/// multiplies the weight by `violation_weight`.
Weights packed_solutions(const model::Problem& problem, const mpq_class& violation_weight = 0) {
  Weights weights;
  std::vector<model::Value> values(problem.variables);
  for (std::size_t carry = 0; carry < values.size();) {
    mpq_class weight = 1;
    std::uint64_t pattern = 0;
    for (model::Var v = problem.variables; v-- != 0;) {
      weight *= problem.measure.weight(v, values[v]);
      pattern = pattern << problem.measure.width(v) | values[v];
    }
    for (model::ConstraintId c = 0; c < problem.constraints() && weight != 0; ++c) {
      std::vector<model::Value> tuple;
      bool any_true = false;
      for (const model::Lit lit : problem.scope(c))
        any_true = tuple.emplace_back(values[lit.var()]) == lit.value() || any_true;
      if (problem.is_clause(c) ? !any_true : problem.other(c).violated(tuple))
        weight *= violation_weight;
    }
    if (weight != 0) weights[pattern] = weight;
    for (carry = 0; carry < values.size() && ++values[carry] == problem.measure.domain(carry);
         ++carry)
      values[carry] = 0;
  }
  return weights;
}

methods::BlockSamplerPtr coupled(const ChainPtr& chain, const model::Problem& problem,
                                 std::uint64_t sweeps) {
  return methods::couple_from_the_past(
      chain, model::field_starts(problem.measure, problem.variables).back(), sweeps, 1);
}

/// A first epoch of so few sweeps forces restarts, without which a wrong restart would go unseen.
::testing::AssertionResult is_exact_with_restarts(const ChainPtr& chain,
                                                  const model::ProblemPtr& problem,
                                                  const Weights& truth, std::uint64_t samples,
                                                  std::uint64_t sweeps = 1) {
  const exec::Context context(seeded());
  exec::Counters counters;
  const Histogram seen =
      histogram(samples, coupled(chain, *problem, sweeps), problem, context, &counters);
  if (counters["cftp.restarts"] < samples / 1024 || counters[methods::kAbandoned] != 0)
    return ::testing::AssertionFailure() << counters["cftp.restarts"] << " restarts, "
                                         << counters[methods::kAbandoned] << " abandoned";
  // The test of every pair of bits would take seconds on a large table.
  if (truth.size() < 1000) return follows(seen, truth);
  const double z = chi_square_z(seen, truth);
  return ::testing::AssertionResult(z < kTolerance) << "the histogram is off by z = " << z;
}

ChainPtr grouped_chain(const model::ProblemPtr& problem) {
  const model::ProblemPtr clauses = model::as_clauses_and_bounds(problem);
  return methods::clause_chain(clauses, methods::at_most_one_groups(*clauses));
}

TEST(Cftp, ClausesAreExactWithRestartsAndWeights) {
  Spec weighted = slow_to_coalesce();
  weighted.weights = {{1, {2, 3}}, {4, {1, 4}}, {5, {3, 1}}, {9, {5, 4}}};
  // Clauses of many lengths, since the short ones have loops of their own.
  const Spec wide{
      10,
      {{1, 2, 3, 4}, {-4, 5, 6, 7, 8}, {-1, -5, 3, 8, 9, 10}, {-2, -4, -6, -7, 8, 9, 10}, {9, 3}},
      {},
      {{2, {1, 6}}, {8, {3, 1}}, {6, {1, 6}}, {7, {1, 6}}}};
  // A clause that is judged whole, with weights under which it is often violated.
  Spec widest{15, {std::vector<int>(15), {-1, -2}, {-14, -15}}};
  std::iota(widest.clauses[0].begin(), widest.clauses[0].end(), 1);
  for (int v = 2; v < 15; ++v) widest.weights[v] = {20, 1};
  for (const Spec& spec : {slow_to_coalesce(), weighted, wide, widest}) {
    const model::ProblemPtr problem = spec.problem();
    EXPECT_TRUE(is_exact_with_restarts(methods::clause_chain(problem, {}), problem,
                                       spec.solutions(), 400'000));
    EXPECT_TRUE(
        is_exact_with_restarts(methods::general_chain(problem), problem, spec.solutions(), 5000));
  }
}

enum class Fault : std::uint8_t { kNone, kNewBits, kIntoTheFuture, kReplaceSlowLanes };

/// The real chain under a plain driver, which can have one of the classical faults.
Histogram with_fault(Fault fault, const Spec& spec, std::uint64_t blocks) {
  const ChainPtr chain = methods::clause_chain(spec.problem(), {});
  const auto lists = chain->lists();
  const Control control;
  exec::Meter meter(control);
  model::Array<kernels::Word> columns(spec.variables);
  std::vector<std::uint64_t> samples;
  for (std::uint64_t index = 0; index < blocks; ++index) {
    const methods::Block block{1, 0, index, {columns.data(), 1}};
    kernels::Mask open{~kernels::Word{0}};
    for (std::uint64_t run = 0; open != kernels::Mask{}; ++run) {
      const std::uint64_t sweeps = fault == Fault::kReplaceSlowLanes ? 2 : std::uint64_t{1} << run;
      const std::uint64_t first = fault == Fault::kNone ? 0 : run << 32;
      if (fault != Fault::kIntoTheFuture || run == 0) lists->reset(1);
      for (std::uint64_t time = sweeps; time-- != 0;) {
        kernels::Streams streams = block.pass_streams(first + time);
        lists->sweep(streams, false, meter);
      }
      const kernels::Mask done = kernels::difference(open, lists->undetermined());
      lists->copy(done, block.columns);
      open = kernels::difference(open, done);
    }
    for (std::size_t lane = 0; lane < kernels::kWordBits; ++lane) {
      std::uint64_t& pattern = samples.emplace_back();
      for (int v = 0; v < spec.variables; ++v) pattern |= ((columns[v] >> lane) & 1) << v;
    }
  }
  return histogram(samples);
}

TEST(Cftp, EachClassicalFaultIsCaught) {
  const Spec spec = slow_to_coalesce();
  EXPECT_TRUE(follows(with_fault(Fault::kNone, spec, 2000), spec.solutions()));
  for (const Fault fault : {Fault::kNewBits, Fault::kIntoTheFuture, Fault::kReplaceSlowLanes})
    EXPECT_GT(chi_square_z(with_fault(fault, spec, 2000), spec.solutions()), 5 * kTolerance);
}

TEST(Cftp, GroupsAndBoundsAreExact) {
  Formula plain = matchings(generate_grid(3, 3));
  EXPECT_EQ(methods::at_most_one_groups(*FormulaAccess::problem(plain)).size(), 5);
  Formula weighted = plain;
  weighted.set_weights(4, "1", "5/2");
  weighted.set_weights(7, "3", "1");
  // Groups of mixed signs, under clauses and bounds that have several of their members.
  Formula mixed(12);
  mixed.add_at_least(3, {-1, 2, -3, -4});
  mixed.add_linear({5, 6, 7}, {1, 1, 1}, Comparison::kEqual, 1);
  mixed.add_clause({1, 3, 8});
  mixed.add_clause({-5, 9});
  mixed.add_clause({4, 6, 7, 8, 9, 10, 11, 12, -2});
  mixed.add_at_least(2, {1, 4, 9, 10, 11, 11});
  mixed.add_not_all_equal({5, 6, 8});
  mixed.set_weights(2, "2", "3");
  for (const Formula& formula : {plain, weighted, mixed}) {
    const model::ProblemPtr problem = FormulaAccess::problem(formula);
    EXPECT_TRUE(is_exact_with_restarts(grouped_chain(problem), problem, packed_solutions(*problem),
                                       400'000));
  }
}

/// Sweeps with the flags of coalescence kept, and with them cleared, and compares the lists.
/// Returns the number of sweeps after which only some batches had coalesced, and that after which
/// all had.
std::pair<int, int> sweep_with_and_without_flags(const Formula& formula) {
  constexpr std::size_t kWords = kernels::kMaxWords;
  const model::ProblemPtr problem = model::as_clauses_and_bounds(FormulaAccess::problem(formula));
  const methods::ClauseProgram program =
      methods::write_program(*problem, methods::at_most_one_groups(*problem));
  const kernels::ClauseSweep sites = program.sites(*problem);
  model::Array<kernels::Word> fast(2 * kWords * problem->variables, ~kernels::Word{0});
  model::Array<kernels::Word> plain = fast;
  model::Array<kernels::Word> scratch(kernels::kGroupScratchColumns * 8 * kWords);
  kernels::Streams streams = methods::Block{1}.streams();
  kernels::Streams same = streams;
  std::vector<std::uint8_t> kept(sites.batches.size() + 1);
  std::pair<int, int> sweeps;
  for (int sweep = 0; sweep < 150; ++sweep) {
    std::vector<std::uint8_t> cleared(kept.size());
    kernels::sweep(streams, sites, {fast.data(), kWords}, kept.data(), scratch.data());
    kernels::sweep(same, sites, {plain.data(), kWords}, cleared.data(), scratch.data());
    EXPECT_TRUE(fast == plain) << "after sweep " << sweep;
    if (std::ranges::count(kept, 1) != 0) ++(kept.back() == 0 ? sweeps.first : sweeps.second);
  }
  return sweeps;
}

TEST(Cftp, CoalescedBatchesGetTheSameValues) {
  Formula grid = dominating_sets(generate_grid(60, 10));
  Formula weighted = independent_sets(generate_grid(60, 10));
  weighted.set_weights(7, "3", "1");
  Formula mixed = generate_random(400, 4, 200, 1);
  mixed.add_at_least(2, {1, -4, 9, 10, 11});
  mixed.add_clause({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, -16});
  for (const Formula& formula : {grid, weighted, mixed}) {
    const auto [some, all] = sweep_with_and_without_flags(formula);
    EXPECT_GT(some, 0);
    EXPECT_GT(all, 10);
  }
  // A group never counts as coalesced.
  for (const auto& [a, b] : {std::pair(1, 45), {1, 95}, {45, 95}}) grid.add_clause({-a, -b});
  const auto [some, all] = sweep_with_and_without_flags(grid);
  EXPECT_GT(some, 10);
  EXPECT_EQ(all, 0);
}

model::ProblemPtr colouring(std::uint32_t vertices, std::uint32_t colours,
                            const std::vector<Formula::Scope>& edges) {
  Formula formula(vertices);
  for (std::uint32_t v = 1; v <= vertices; ++v) formula.set_domain_size(v, colours);
  for (const Formula::Scope& edge : edges) formula.add_not_all_equal(edge);
  return FormulaAccess::problem(formula);
}

TEST(Cftp, ColouringsAreExactThroughEveryUpdate) {
  const std::vector<Formula::Scope> cycle{{1, 2}, {2, 3}, {3, 4}, {4, 1}};
  for (const auto& problem :
       {colouring(4, 6, cycle), colouring(4, 7, cycle), colouring(3, 17, {{1, 2}, {2, 3}}),
        colouring(5, 7, {{1, 2}, {1, 3}, {1, 4}, {2, 3, 5}}),
        colouring(6, 5, {{1, 2, 3}, {3, 4, 5}, {1, 4, 6}, {2, 5, 6}, {1, 3, 5, 6}, {2, 4}})}) {
    for (const bool compress : {true, false}) {
      // With epochs of two sweeps, a compress sweep is often the last but one, and so is visible.
      EXPECT_TRUE(is_exact_with_restarts(methods::colour_chain(*problem, compress), problem,
                                         packed_solutions(*problem), 200'000, 2));
    }
    EXPECT_TRUE(is_exact_with_restarts(methods::colour_chain(*problem, true), problem,
                                       packed_solutions(*problem), 200'000));
    EXPECT_TRUE(is_exact_with_restarts(methods::colour_chain(*problem, true, 0.375), problem,
                                       packed_solutions(*problem, {3, 8}), 200'000));
  }
}

TEST(Cftp, ManyKindsOfConstraintAreExactOrRefused) {
  exec::Random random({41});
  int sampled = 0;
  for (int round = 0; round < 4 * Csp::kKinds; ++round) {
    Csp csp = Csp::random(random, 5);
    csp.add_random(random, static_cast<Csp::Kind>(round % Csp::kKinds), 3);
    csp.add_random(random, static_cast<Csp::Kind>(random.below(Csp::kKinds)), 2);
    const Weights truth = csp.solutions();
    if (total(truth) == 0) continue;
    Options options = seeded("cftp");
    options.effort = 0.05;
    exec::refusal([&] {
      Sampler sampler(csp.formula(), options);
      EXPECT_TRUE(follows(csp.drawn(sampler, 5000), truth)) << round;
      sampled += sampler.report().counters["cftp.sweeps"] != 0 ? 1 : 0;
    });
  }
  EXPECT_GT(sampled, 15);
}

TEST(Cftp, AllDifferentAndAssumedColoursBecomeEdges) {
  Labels colours(7);
  std::iota(colours.begin(), colours.end(), 0);
  Csp csp(std::vector(5, colours));
  exec::Random random({1});
  csp.add(random, Csp::kAllDifferent, {1, 2, 3});
  csp.add(random, Csp::kNotAllEqual, {3, 4});
  csp.add(random, Csp::kNotAllEqual, {1, 4, 5});
  Options options = seeded("cftp");
  options.assumptions = {{1, 2}};
  Sampler sampler(csp.formula(), options);
  EXPECT_TRUE(follows(csp.drawn(sampler, 100'000), csp.solutions(options.assumptions)));
  EXPECT_LT(sampler.report().counters["cftp.sweeps"], 100'000) << "it was not bit-sliced";
}

TEST(Cftp, ALaneIsTheSameWhicheverOthersAreWanted) {
  const exec::Context context(seeded());
  const model::ProblemPtr cycle = colouring(4, 6, {{1, 2}, {2, 3}, {3, 4}, {4, 1}});
  const model::ProblemPtr matching = FormulaAccess::problem(matchings(generate_grid(3, 3)));
  for (const auto& method : {coupled(methods::colour_chain(*cycle, true), *cycle, 2),
                             coupled(grouped_chain(matching), *matching, 1),
                             coupled(methods::general_chain(cycle), *cycle, 1)}) {
    model::Array<kernels::Word> whole(2 * method->columns());
    model::Array<kernels::Word> pieces(whole.size());
    const auto worker = method->worker(context);
    worker->fill({1, 0, 5, {whole.data(), 2}, 0, 128});
    for (std::size_t lane = 128; lane-- != 0;)
      worker->fill({1, 0, 5, {pieces.data(), 2}, lane, lane + 1});
    EXPECT_EQ(whole, pieces);
  }
}

TEST(Cftp, ColouringsAreTheSameOnEveryInstructionSet) {
  const exec::Context context(seeded());
  const model::ProblemPtr problem = colouring(5, 7, {{1, 2}, {1, 3}, {1, 4}, {2, 3, 5}});
  const auto method = coupled(methods::colour_chain(*problem, true), *problem, 2);
  const Histogram reference = histogram(2000, method, problem, context);
  for (const std::int64_t target : kernels::available_targets()) {
    kernels::select_target(target);
    EXPECT_EQ(histogram(2000, method, problem, context), reference) << kernels::current_target();
  }
  kernels::select_target(0);
}

TEST(Cftp, ALanePastItsBudgetIsAbandoned) {
  const model::ProblemPtr problem = slow_to_coalesce().problem();
  const methods::BlockSamplerPtr method = coupled(methods::clause_chain(problem, {}), *problem, 2);
  Options options = seeded();
  options.effort = 1.0 / 2048;
  exec::Counters counters;
  const Weights truth = slow_to_coalesce().solutions();
  for (const auto& [pattern, count] :
       histogram(5000, method, problem, exec::Context(options), &counters))
    EXPECT_TRUE(truth.contains(pattern));
  EXPECT_GT(counters[methods::kAbandoned], 100);
  options.exact = true;
  EXPECT_THROW(histogram(5000, method, problem, exec::Context(options)), OutOfReach);
}

TEST(Cftp, RefusesWhatDoesNotCoalesceOnASolution) {
  Options options = seeded("cftp");
  options.effort = 0.01;
  for (const char* text : {"p cnf 2 2 | 1 -2 0 | -1 2 0", "p cnf 3 1 | x1 2 3 0",
                           "p cnf 2 4 | 1 2 0 | 1 -2 0 | -1 2 0 | -1 -2 0",
                           "p cnf 4 7 | 1 2 3 0 | -1 -2 0 | -1 -3 0 | -2 -3 0 | -1 4 0 | -1 -4 0 | "
                           "x2 3 0 | x2 -3 0"}) {
    EXPECT_THROW(Sampler(parse(text, {.lenient = true}), options), OutOfReach) << text;
  }
  EXPECT_THROW(Sampler(generate_random(300, 3, 900, 1), options), OutOfReach);
}

TEST(Cftp, HardSquaresHaveBaxtersDensity) {
  constexpr std::uint32_t kSide = 100;
  constexpr std::uint32_t kMargin = 20;
  std::vector<std::uint32_t> bulk;
  for (std::uint32_t row = kMargin; row < kSide - kMargin; ++row) {
    for (std::uint32_t column = kMargin; column < kSide - kMargin; ++column)
      bulk.push_back(row * kSide + column + 1);
  }
  Options options = seeded();
  options.epsilon = 0.06;
  const Marginals found = marginals(independent_sets(generate_grid(kSide, kSide)), options, bulk);
  EXPECT_EQ(found.methods, std::vector<std::string>{"cftp"});
  double sum = 0;
  for (const Marginal& marginal : found.marginals) sum += marginal.probabilities[1];
  // The standard error is about 10^-4.
  EXPECT_NEAR(sum / static_cast<double>(bulk.size()), 0.226570815, 5e-4);
}

}  // namespace
}  // namespace lovasz::testing
