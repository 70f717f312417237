// A row's index has two digits. The low one is a rank in the listing of the circuits, the short
// lists and the free variables. The high one numbers the SAT solver's solutions, which are the
// costly ones. While the solver lists, the compiler goes on. Once it has a circuit, the rows come
// from a second stage with that circuit, mended so that none repeats.

#include "run/enumeration.hpp"

#include "circuit/without_replacement.hpp"
#include "lovasz/error.hpp"
#include "methods/common/listed_solutions.hpp"
#include "run/row_swaps.hpp"

namespace lovasz::run {
namespace {

/// Shows each of the stream's solutions in `repeats` consecutive rows.
class StreamedSolutions final : public methods::BlockSampler {
 public:
  StreamedSolutions(methods::SolutionStreamPtr stream, std::uint64_t repeats)
      : stream_(std::move(stream)), repeats_(repeats) {}

  [[nodiscard]] std::size_t columns() const override {
    return model::field_starts(stream_->problem().measure, stream_->problem().variables).back();
  }
  [[nodiscard]] bool takes_any_width() const override { return true; }
  [[nodiscard]] std::unique_ptr<methods::Worker> worker(
      const exec::Context& /*context*/) const override {
    return std::make_unique<State>(*this);
  }

 private:
  class State final : public methods::Worker {
   public:
    explicit State(const StreamedSolutions& method) : method_(method) {}

    void fill(const methods::Block& block) override {
      const methods::SolutionStream& stream = *method_.stream_;
      const std::uint64_t repeats = method_.repeats_;
      for (methods::Block some = block; some.first < block.end; some.first = some.end) {
        const std::uint64_t row = block.sample_in(some.first);
        some.end = some.first + std::min(block.end - some.first, repeats - row % repeats);
        methods::set_lanes(stream.problem().measure, stream[row / repeats], some.wanted(),
                           block.columns);
      }
    }
    void take_counters(exec::Counters& /*counters*/) override {}

   private:
    const StreamedSolutions& method_;
  };

  methods::SolutionStreamPtr stream_;
  std::uint64_t repeats_;
};

/// The listing of the factors, and a layout that has the fixed variables and the SAT solver's.
struct ListedParts {
  ListedParts(const Factors& factors, bool with_chances, const exec::Context& context)
      : layout(factors.problem, context.options()) {
    const model::Problem& problem = *factors.problem;
    for (const model::Pin pin : factors.fixed) layout.add_fixed(pin);
    for (const model::Var v : factors.free) {
      const model::Domain& domain = problem.measure.of(v);
      if (!problem.shows(v)) continue;
      if ((with_chances || variables.size() < kMostVaryingVariables) &&
          domain.positive_values().size() > 1) {
        variables.push_back(v);
        continue;
      }
      model::Value first = 0;
      while (domain.weight(first) == 0) ++first;
      layout.add_fixed({v, first});
    }
    const std::size_t free = variables.size();
    for (const Factors::Circuit& part : factors.circuits)
      variables.insert(variables.end(), part.variables.begin(), part.variables.end());
    for (const Factors::List& list : factors.lists)
      variables.insert(variables.end(), list.part.variables.begin(), list.part.variables.end());
    std::size_t columns = 0;
    for (const model::Var v : variables) columns += problem.measure.width(v);

    circuit::ListingBuilder builder(columns, with_chances, context.control());
    for (std::size_t i = 0; i < free; ++i) builder.add(problem.measure.of(variables[i]));
    for (const Factors::Circuit& part : factors.circuits) {
      builder.add(circuit::FloatEvaluation(*part.compilation, part.assumed, context.control(),
                                           {factors.weights.get(), part.variables}));
    }
    for (const Factors::List& list : factors.lists) builder.add(*list.part.problem, list.solutions);
    listing = builder.finish();
  }

  /// `method` fills the listing's columns.
  RowLayout finish(methods::BlockSamplerPtr method, const Factors& factors,
                   const Options& options) {
    layout.add(std::move(method), variables);
    if (factors.searched) {
      layout.add(std::make_shared<StreamedSolutions>(factors.searched, listing->count()),
                 factors.searched_variables);
    }
    exec::Counters counters = factors.counters;
    for (const Choice& choice : factors.choices) layout.note(choice, std::exchange(counters, {}));
    if (factors.originals)
      layout.add_unused(factors.whole, *factors.originals, options, RowLayout::Unused::kFalse);
    return std::move(layout);
  }

  RowLayout layout;
  std::vector<model::Var> variables;
  circuit::ListingPtr listing;
};

class Enumeration final : public Sequence {
 public:
  Enumeration(RowLayout layout, std::uint64_t listed, methods::SolutionStreamPtr stream,
              const exec::Context& context)
      : Sequence(std::move(layout), context), digits_{{listed, std::move(stream)}} {
    note_the_end(digits_.front());
  }
  void plan_on(std::unique_ptr<Planner> planner) { planner_ = std::move(planner); }

  std::uint64_t prepare(std::uint64_t first, std::uint64_t count) override {
    while (planner_ && boundary() <= first) plan_at_boundary();
    if (planner_) count = std::min(count, boundary() - first);
    count = Sequence::prepare(first, count);
    return make_ready(digits_[stage_of(first)], first, count);
  }
  void draw(Tasks::Range range, std::uint8_t* rows) override {
    Sequence::draw(range, rows);
    if (stage_of(range.first) != 0) swaps_->apply(rows, range.count);
  }
  [[nodiscard]] bool can_end() const override { return true; }
  [[nodiscard]] const char* phase() const override { return "listing"; }

 private:
  /// How many values a stage's low digit has, and the source of its high digit, if any.
  struct Digits {
    std::uint64_t listed;
    methods::SolutionStreamPtr stream;

    [[nodiscard]] std::uint64_t found() const {
      return circuit::product_of_counts(listed, stream ? stream->found() : 1);
    }
  };

  void note_the_end(const Digits& digits) {
    if (digits.found() != kernels::kManyRanks && (!digits.stream || digits.stream->ended()))
      set_size(digits.found());
  }

  std::uint64_t make_ready(const Digits& digits, std::uint64_t first, std::uint64_t count) {
    if (digits.stream)
      search(*digits.stream, first / digits.listed, (first + count - 1) / digits.listed + 1);
    note_the_end(digits);
    return std::min(count, digits.found() - std::min(first, digits.found()));
  }

  /// Finds solution `first`, and as many more up to `end` as are quickly found.
  void search(methods::SolutionStream& stream, std::uint64_t first, std::uint64_t end) const {
    constexpr std::uint64_t kWorkInAWindow = 30'000'000;
    stream.keep_from(first);
    const std::uint64_t budget =
        context().control().has_timeout()
            ? exec::Meter::kUnlimited
            : plan::budget_to_prepare(stream.problem().literals(), context());
    while (!stream.ended() && stream.found() <= first) {
      auto next = stream.find(stream.found() + 1);
      if (!exec::within(budget, next).finish()) {
        throw OutOfReach(
            "cdcl could not tell within its work budget whether there is another solution. Try a "
            "larger --effort or a --timeout");
      }
      next.result();
    }
    auto more = stream.find(end);
    if (exec::within(kWorkInAWindow, more).finish()) more.result();
  }

  /// The row of the planner's next choice. It counts the solver's solutions.
  [[nodiscard]] std::uint64_t boundary() const {
    return later_.value_or(circuit::product_of_counts(planner_->next(), digits_.front().listed));
  }

  void plan_at_boundary() {
    // The rows before a second stage are kept. More than this are cheap, or they would have paid
    // for the compiler's whole budget.
    constexpr std::uint64_t kMostBytes = std::uint64_t{256} << 20;
    constexpr std::uint64_t kBytesForKeys = 128;
    const std::uint64_t row = boundary();
    if (!later_) {
      if (row > kMostBytes / (layout().row_bytes() + kBytesForKeys) ||
          make_ready(digits_.front(), row, 1) == 0) {
        return planner_.reset();
      }
      if (!planner_->advance()) return;
      later_ = row;
    }
    start_second_stage(row);
    planner_.reset();
  }

  std::vector<std::uint8_t> first_rows(const Digits& digits, const RowLayout& layout,
                                       std::uint64_t count) {
    std::vector<std::uint8_t> rows(count * layout.row_bytes());
    Runner runner(layout, context());
    for (std::uint64_t done = 0; done < count;) {
      const Tasks tasks(layout, done, make_ready(digits, done, count - done), context());
      tasks.for_each(context().executor(), [&](std::uint64_t i) {
        runner.draw(0, tasks[i], &rows[tasks[i].first * layout.row_bytes()]);
      });
      done += tasks.samples();
    }
    return rows;
  }

  void start_second_stage(std::uint64_t row) {
    const Factors factors = factors_of(*planner_);
    ListedParts parts(factors, false, context());
    RowLayout second =
        parts.finish(methods::unranking(parts.listing), factors, context().options());
    const Digits digits{parts.listing->count(), factors.searched};
    const std::vector<std::uint8_t> given = first_rows(digits_.front(), layout(), row);
    swaps_.emplace(layout(), given, first_rows(digits, second, row), context());
    digits_.push_back(digits);
    add_stage(std::move(second), row);
  }

  /// For each stage.
  std::vector<Digits> digits_;
  std::unique_ptr<Planner> planner_;
  /// The first row of the second stage, once the planner has chosen it.
  std::optional<std::uint64_t> later_;
  std::optional<RowSwaps> swaps_;
};

std::unique_ptr<Enumeration> in_rank_order(const Factors& factors, const exec::Context& context) {
  ListedParts parts(factors, false, context);
  return std::make_unique<Enumeration>(
      parts.finish(methods::unranking(parts.listing), factors, context.options()),
      parts.listing->count(), factors.searched, context);
}

SequencePtr no_rows(model::ProblemPtr problem, const exec::Context& context) {
  return std::make_unique<Enumeration>(RowLayout(std::move(problem), context.options()), 0, nullptr,
                                       context);
}

}  // namespace

SequencePtr enumeration(const Factors& factors, const exec::Context& context) {
  return in_rank_order(factors, context);
}

SequencePtr enumeration(model::ProblemPtr problem, const std::function<Factors()>& factors,
                        const exec::Context& context) {
  try {
    return in_rank_order(factors(), context);
  } catch (const Unsatisfiable&) {
    return no_rows(std::move(problem), context);
  }
}

SequencePtr enumeration(const model::ProblemPtr& problem, const exec::Context& context) {
  try {
    auto planner = plan_listing(problem, context, Planner::Use::kInStages);
    auto made = in_rank_order(factors_of(*planner), context);
    if (planner->next() != Planner::kNever) made->plan_on(std::move(planner));
    return made;
  } catch (const Unsatisfiable&) {
    return no_rows(problem, context);
  }
}

SequencePtr weighted_order(const Factors& factors, exec::Random random,
                           const exec::Context& context) {
  ListedParts parts(factors, true, context);
  const auto draws = std::make_shared<circuit::WithoutReplacement>(parts.listing, random);
  const auto choose = [draws, &context](const methods::Block& block) {
    context.require_memory(draws->bytes(), "the record of the samples drawn so far");
    for (std::size_t lane = block.first; lane < block.end; ++lane) {
      context.control().check();
      draws->draw(block.columns, lane);
    }
  };
  return std::make_unique<Enumeration>(
      parts.finish(methods::choosing(parts.listing, choose), factors, context.options()),
      parts.listing->count(), nullptr, context);
}

}  // namespace lovasz::run
