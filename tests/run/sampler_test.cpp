#include <gtest/gtest.h>

#include <mutex>

#include "api/access.hpp"
#include "kernels/target.hpp"
#include "tests/support/netlists.hpp"
#include "tests/support/statistics.hpp"

namespace lovasz::testing {
namespace {

std::string drawn(const Formula& formula, const Options& options, std::uint64_t first,
                  std::uint64_t count, SampleFormat format = SampleFormat::kPacked) {
  Sampler sampler(formula, options);
  sampler.seek(first);
  std::string bytes;
  sampler.write(count, format, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

/// Two large components, a small one, a fixed variable, weights and free variables.
Formula assorted() {
  exec::Random random({31});
  Spec spec = random_cnf(random, 400, 110, 10, 11);
  for (auto clause : random_cnf(random, 200, 40, 8, 8).clauses) {
    for (int& literal : clause) literal += literal > 0 ? 400 : -400;
    spec.clauses.push_back(clause);
  }
  spec.clauses.insert(spec.clauses.end(), {{601, 602, 603}, {-603, 604, 605}, {606}});
  spec.variables = 611;
  spec.weights = {{5, {2, 3}}, {610, {1, 7}}};
  return spec.formula();
}

Formula with_hidden_search_and_weights() {
  Spec spec = with_hidden_search();
  spec.variables = 11;
  const int choice = add_choice(spec, 2, add_and(spec, 10, 11), 3);
  spec.projection = {1, 2, 3, 10, 11, static_cast<std::uint32_t>(choice)};
  spec.weights = {{10, {1, 2}}, {choice, {3, 2}}};
  return spec.formula();
}

Formula suited_to(const std::string& method) {
  if (method == "compiled" || method == "relax") return generate_random(40, 3, 90, 1);
  if (method == "simulate" || method == "walk") return with_hidden_search_and_weights();
  if (method == "prs") return sink_free_orientations(generate_regular_graph(100, 3, 1));
  if (method != "cftp") return assorted();
  // Groups, and beside them single variables under clauses and a bound.
  Formula formula = matchings(generate_grid(5, 5));
  formula.add_clause({-1, 41, 42, 43, 44, 45, 46, 47});
  formula.add_clause({-41, -42, 48});
  formula.add_at_least(2, {43, 45, 47, 48, 49});
  formula.set_weights(3, "2", "1");
  formula.set_weights(44, "2", "3");
  return formula;
}

class Reproducible : public ::testing::TestWithParam<std::string> {
 protected:
  void TearDown() override { kernels::select_target(0); }

  Formula formula = suited_to(GetParam());
  Options options = seeded(GetParam());
  std::string reference = drawn(formula, options, 0, 2500);
};

TEST_P(Reproducible, OnEveryBackEndThreadCountAndInstructionSet) {
  for (const std::string& backend : build_info().backends) {
    for (const unsigned threads : {1, 3}) {
      options.backend = backend;
      options.threads = threads;
      EXPECT_TRUE(drawn(formula, options, 0, 2500) == reference) << backend << " " << threads;
    }
  }
  for (const std::int64_t target : kernels::available_targets()) {
    kernels::select_target(target);
    EXPECT_TRUE(drawn(formula, options, 0, 2500) == reference) << kernels::current_target();
  }
  EXPECT_FALSE(drawn(formula, seeded(GetParam(), 2), 0, 2500) == reference);
}

TEST_P(Reproducible, InShardsAndInRepeatedDraws) {
  std::string shards;
  Sampler sampler(formula, options);
  std::vector<std::uint8_t> repeated(reference.size());
  for (const std::uint64_t count : {10, 10, 1, 0, 491, 700, 1288}) {
    shards += drawn(formula, options, sampler.position(), count);
    sampler.draw_packed(count,
                        std::span(repeated).subspan(sampler.position() * sampler.packed_bytes()));
  }
  EXPECT_TRUE(shards == reference);
  EXPECT_TRUE(std::string(repeated.begin(), repeated.end()) == reference);
  EXPECT_EQ(sampler.report().samples, 2500);
}

INSTANTIATE_TEST_SUITE_P(All, Reproducible,
                         ::testing::Values("auto", "rejection", "compiled", "relax", "repair",
                                           "recursive", "separator", "cftp", "prs", "simulate",
                                           "walk"));

/// Takes the bytes of write_at(), and fails at the piece that holds `last_good`.
class MemoryFile final : public FileSink {
 public:
  void write_at(std::uint64_t offset, std::string_view piece) override {
    const std::scoped_lock lock(mutex_);
    if (offset + piece.size() > last_good) throw IoError("full");
    bytes.resize(std::max<std::size_t>(bytes.size(), offset + piece.size()));
    bytes.replace(offset, piece.size(), piece);
  }
  void complete(std::uint64_t size) override { completed = size; }

  std::string bytes;
  std::uint64_t completed = 0;
  std::uint64_t last_good = ~std::uint64_t{0};

 private:
  std::mutex mutex_;
};

TEST(WriteAt, GivesTheBytesOfAStreamAndKnowsHowManyAreComplete) {
  const Formula formula = assorted();
  Options options = seeded();
  options.threads = 3;
  for (const SampleFormat format :
       {SampleFormat::kPacked, SampleFormat::kNpy, SampleFormat::kCsv}) {
    const std::string expected = drawn(formula, options, 0, 20'000, format);
    Sampler sampler(formula, options);
    MemoryFile whole;
    sampler.write_at(20'000, format, whole);
    EXPECT_TRUE(whole.bytes == expected);
    EXPECT_EQ(whole.completed, expected.size());

    MemoryFile full;
    full.last_good = expected.size() / 2;
    sampler.seek(0);
    EXPECT_THROW(sampler.write_at(20'000, format, full), IoError);
    EXPECT_GT(sampler.position(), 5000);
    EXPECT_EQ(full.completed, drawn(formula, options, 0, sampler.position(), format).size());
    EXPECT_TRUE(expected.starts_with(full.bytes.substr(0, full.completed)));
  }
}

TEST(WriteAt, TextThatIsWrittenInPiecesEndsAtThePositionAfterAStop) {
  class StoppingFile final : public FileSink {
   public:
    explicit StoppingFile(Control& control) : control_(control) {}
    void write_at(std::uint64_t offset, std::string_view piece) override {
      file.write_at(offset, piece);
    }
    void complete(std::uint64_t size) override {
      file.complete(size);
      if (size > 3'000'000) control_.cancel();
    }
    MemoryFile file;

   private:
    Control& control_;
  };
  const Formula formula = generate_regular(6000, 14, 4, 1);
  Options options = seeded();
  options.threads = 3;
  const std::string expected = drawn(formula, options, 0, 2000, SampleFormat::kLits);
  options.control = std::make_shared<Control>();
  StoppingFile stopping(*options.control);
  Sampler sampler(formula, options);
  EXPECT_THROW(sampler.write_at(2000, SampleFormat::kLits, stopping), Stopped);
  const std::string kept = stopping.file.bytes.substr(0, stopping.file.completed);
  EXPECT_TRUE(expected.starts_with(kept) && kept.ends_with('\n'));
  EXPECT_EQ(std::ranges::count(kept, '\n'), sampler.position());
  EXPECT_GT(kept.size(), 3'000'000);
}

void expect_solutions(const Formula& formula, Sampler& sampler, std::uint64_t count) {
  const auto problem = FormulaAccess::problem(formula);
  std::vector<std::int32_t> values(count * problem->variables);
  sampler.draw(count, values);
  for (std::size_t row = 0; row < values.size(); row += problem->variables) {
    for (model::ConstraintId c = 0; c < problem->constraints(); ++c) {
      ASSERT_TRUE(std::ranges::any_of(
          problem->clauses[c], [&](model::Lit l) { return values[row + l.var()] == l.value(); }));
    }
  }
}

// How many are asked for sets the width of a block, whether threads share it, and whether the scan
// lists the critical clauses.
TEST(LargeBlocks, GiveTheSameSolutionsHoweverTheWorkIsCut) {
  Formula with_easy_components = generate_regular(70'000, 11, 12, 1);
  for (int v = 70'001; v < 100'000; v += 3) with_easy_components.add_clause({v, -v - 1, v + 2});
  for (const auto& [formula, method] :
       {std::pair(generate_regular(100'000, 11, 12, 1), "repair"),
        std::pair(generate_regular(100'000, 16, 12, 1), "rejection"),
        std::pair(with_easy_components, "auto")}) {
    Options options = seeded(method);
    options.threads = 1;
    const std::string reference = drawn(formula, options, 0, 600);
    const std::string text = drawn(formula, options, 500, 60, SampleFormat::kLits);
    options.threads = 3;
    options.backend = std::string(method) == "auto" ? "openmp" : "tbb";
    Sampler sampler(formula, options);
    std::vector<std::uint8_t> pieces(reference.size());
    for (const std::uint64_t count : {1, 3, 70, 130, 396})
      sampler.draw_packed(count,
                          std::span(pieces).subspan(sampler.position() * sampler.packed_bytes()));
    EXPECT_TRUE(std::string(pieces.begin(), pieces.end()) == reference) << method;
    EXPECT_TRUE(drawn(formula, options, 500, 60, SampleFormat::kLits) == text) << method;
    expect_solutions(formula, sampler, 64);
  }
}

TEST(Range, AutoSamplesLargeSparseFormulasExactly) {
  Options options = seeded();
  options.exact = true;
  for (const Formula& formula :
       {generate_regular(20'000, 4, 2, 1), generate_regular(20'000, 7, 6, 1),
        generate_regular(20'000, 10, 32, 1), generate_regular(20'000, 12, 90, 1),
        generate_random(20'000, 10, 50'000, 1), generate_regular(600'000, 12, 4, 1)}) {
    Sampler sampler(formula, options);
    expect_solutions(formula, sampler, formula.variables() > 20'000 ? 20 : 256);
    EXPECT_EQ(sampler.report().guarantee, "exact");
    const bool short_clauses = FormulaAccess::problem(formula)->clauses[0].size() <= 7;
    // Where cftp is the faster, it has taken over long before this sample.
    sampler.seek(1'000'000);
    expect_solutions(formula, sampler, 1);
    EXPECT_EQ(std::ranges::count(sampler.report().methods, short_clauses ? "cftp" : "repair"), 1);
  }
}

TEST(Range, AutoCompilesAChainThatRepairCouldOnlyCrawlThrough) {
  Formula path;
  for (int v = 1; v < 2000; ++v) path.add_clause({v, v + 1});
  EXPECT_EQ(Sampler(path, seeded("repair")).report().methods, std::vector<std::string>{"repair"});
  Sampler sampler(path, seeded());
  sampler.seek(1'000'000);
  expect_solutions(path, sampler, 1);
  EXPECT_EQ(sampler.report().methods, std::vector<std::string>{"compiled"});
}

TEST(Range, RecursiveSamplesItsTwoFamilies) {
  for (const Formula& formula :
       {generate_regular(20'000, 10, 2, 1), generate_regular(20'000, 20, 20, 1)}) {
    Sampler sampler(formula, seeded("recursive"));
    expect_solutions(formula, sampler, 400);
    EXPECT_GT(sampler.report().counters["recursive.counted_leaves"], 50);
  }
}

TEST(Abandonment, IsCountedAndBoundedOrRefused) {
  const Formula formula = generate_regular(200, 7, 5, 1);
  Options options = seeded("repair");
  options.effort = 5e-6;
  options.epsilon = 0.1;
  Sampler sampler(formula, options);
  expect_solutions(formula, sampler, 5000);
  const SampleReport report = sampler.report();
  ASSERT_GT(report.abandoned, 5);
  EXPECT_EQ(report.guarantee, "bounded");
  EXPECT_GT(report.tv_bound, static_cast<double>(report.abandoned) / 5000);
  EXPECT_LT(report.tv_bound, 0.1);

  const std::string bytes = drawn(formula, options, 0, 5000);
  options.threads = 1;
  EXPECT_TRUE(drawn(formula, options, 0, 5000) == bytes);

  options.epsilon = report.tv_bound / 10;
  EXPECT_THROW(drawn(formula, options, 0, 5000), OutOfReach);
  options.epsilon = 0.1;
  options.exact = true;
  EXPECT_THROW(drawn(formula, options, 0, 5000), OutOfReach);
}

TEST(Sampler, ACancelledWriteLeavesWholeSamplesAndItsPlace) {
  Options options = seeded();
  options.control = std::make_shared<Control>();
  Sampler sampler(assorted(), options);
  std::string text;
  const auto sink = [&](std::string_view piece) {
    text += piece;
    options.control->cancel();
  };
  EXPECT_THROW(sampler.write(1'000'000, SampleFormat::kLits, sink), Stopped);
  ASSERT_GT(sampler.position(), 0);
  EXPECT_TRUE(text == drawn(assorted(), seeded(), 0, sampler.position(), SampleFormat::kLits));
}

TEST(Sampler, EachOfACompiledFormulaHasAFreshSeedUnlessOneIsGiven) {
  const Compiled unseeded(tangle().formula());
  EXPECT_NE(unseeded.sampler().seed(), unseeded.sampler().seed());
  EXPECT_EQ(Compiled(tangle().formula(), seeded("auto", 5)).sampler().seed(), 5);
}

TEST(Sampler, RefusesBadArguments) {
  Formula formula(3);
  EXPECT_THROW(formula.add_clause({9, 0}), InputError);
  EXPECT_EQ(formula.variables(), 3);
  EXPECT_THROW(formula.set_weights(1, "-1", "1"), InputError);
  EXPECT_THROW(formula.set_projection({4}), InputError);
  EXPECT_THROW(Sampler(formula, seeded("magic")), InputError);
  std::vector<std::int32_t> small(5);
  EXPECT_THROW(Sampler(formula).draw(2, small), InputError);
}

TEST(Sampler, IsUntouchedByLaterChangesToItsFormula) {
  Formula formula = tangle().formula();
  Sampler sampler(formula, seeded("repair"));
  formula.add_clause({1});
  EXPECT_TRUE(follows(sampler, 50'000, tangle().solutions()));
}

}  // namespace
}  // namespace lovasz::testing
