// Sampling without replacement. Independent samples with the repeats left out have the right law.
// Once most draws are repeats, the solutions that are left come in a weighted random order instead:
// sorted by exponential keys if they are few (Efraimidis and Spirakis, "Weighted Random Sampling
// with a Reservoir"), and otherwise from the circuits. That order has fresh randomness, so it does
// not matter that the moment of the change depends on the draws so far.

#include "run/distinct.hpp"

#include <fmt/format.h>

#include "circuit/value_weights.hpp"
#include "lovasz/error.hpp"
#include "run/enumeration.hpp"
#include "run/methods_used.hpp"
#include "run/seen_rows.hpp"
#include "run/variables.hpp"

namespace lovasz::run {
namespace {

using circuit::to_scaled;
using kernels::ScaledDouble;

/// Rows are drawn and kept in batches of about this size.
constexpr std::size_t kBytesInABatch = std::size_t{16} << 20;

/// Some rows of a sequence, with their keys.
struct Batch {
  model::RawArray<std::uint8_t> rows;
  std::vector<SeenRows::Key> keys;
};

/// The weight of a row's shown values.
class RowWeights {
 public:
  explicit RowWeights(const RowLayout& layout) {
    const model::Problem& problem = layout.problem();
    std::uint32_t at = 0;
    for (model::Var i = 0; problem.measure.weighted() && i < layout.shown_count(); ++i) {
      const model::Var v = layout.shown() ? (*layout.shown())[i] - 1 : i;
      const model::Domain& domain = problem.measure.of(v);
      if (problem.shows(v) && !domain.uniform()) {
        auto& weights = of_domain_[&domain];
        for (auto a = static_cast<model::Value>(weights.size()); a < domain.size(); ++a)
          weights.push_back(to_scaled(domain.weight(a)));
        fields_.push_back({at, domain.width(), weights.data()});
      }
      at += domain.width();
    }
  }

  ScaledDouble operator()(const std::uint8_t* row) const {
    ScaledDouble weight(1);
    for (const Field& field : fields_)
      weight = weight * field.weights[model::Row::field(row, field.at, field.width)];
    return weight;
  }

 private:
  struct Field {
    std::uint32_t at;
    std::uint32_t width;
    const ScaledDouble* weights;
  };

  std::map<const model::Domain*, std::vector<ScaledDouble>> of_domain_;
  std::vector<Field> fields_;
};

class DistinctSamples final : public Samples {
 public:
  DistinctSamples(SamplePlan plan, std::function<Factors()> factors, const exec::Context& context,
                  Weigh weigh)
      : Samples(std::move(plan), context),
        make_factors_(std::move(factors)),
        weigh_(std::move(weigh)) {
    Options options = context.options();
    // The rows of a network have the variables that its projection sums over.
    options.all_variables = options.all_variables || (weigh_ && !layout().shown());
    listing_.emplace(context.with(std::move(options)));
  }

  std::uint64_t prepare(std::uint64_t first, std::uint64_t count) override {
    if (!state_ || first < state_->first) state_.emplace(State{SeenRows(layout(), context())});
    while (state_->end <= first && !state_->ended) {
      state_->first = state_->end;
      state_->rows.clear();
      try {
        draw_more(first + count - state_->end);
      } catch (...) {
        // Drawing everything again is the one sure way back to a consistent state.
        state_.reset();
        throw;
      }
    }
    if (state_->ended) set_size(state_->end);
    return std::min(count, state_->end - std::min(first, state_->end));
  }
  void draw(Tasks::Range range, std::uint8_t* rows) override {
    std::copy_n(state_->rows.data() + (range.first - state_->first) * row_bytes_,
                range.count * row_bytes_, rows);
  }
  [[nodiscard]] bool can_end() const override { return true; }
  void add_to(SampleReport& report) const override {
    Samples::add_to(report);
    if (state_) report.counters["distinct.repeats"] = state_->repeats;
    if (!factors_) return;
    for (const Choice& choice : factors_->choices) note_method(report.methods, choice.method);
  }

 private:
  static constexpr std::uint64_t kFewRepeats = 64;

  struct State {
    SeenRows seen;
    /// The samples from `first` to `end`.
    std::vector<std::uint8_t> rows;
    std::uint64_t first = 0;
    std::uint64_t end = 0;
    bool ended = false;
    std::uint64_t repeats = 0;
    /// The other way of drawing is not tried before there are so many repeats.
    std::uint64_t least_repeats = 0;
    /// If set, the remaining samples come from here, from row `ordered` on.
    SequencePtr order;
    std::uint64_t ordered = 0;
  };

  [[nodiscard]] std::uint64_t most_in_a_batch() const {
    return kBytesInABatch / (row_bytes_ + sizeof(SeenRows::Key)) + 1;
  }
  [[nodiscard]] exec::Random random() const {
    return exec::Random({context().seed(), exec::Purpose::kOrder});
  }
  [[nodiscard]] bool repeats_are_common() const {
    return state_->repeats >= std::max(state_->least_repeats, 2 * state_->end + kFewRepeats);
  }

  /// Fills `batch_` with the tasks' rows, by draw(range, where its rows go).
  template <class Draw>
  void fill_batch(const Tasks& tasks, exec::Executor& executor, const Draw& draw) {
    batch_.rows.resize(tasks.samples() * row_bytes_);
    batch_.keys.resize(tasks.samples());
    tasks.for_each(executor, [&](std::uint64_t i) {
      const std::size_t before = tasks[i].first - tasks[0].first;
      draw(tasks[i], batch_.rows.data() + before * row_bytes_);
      state_->seen.make_keys(batch_.rows.data() + before * row_bytes_,
                             std::span(batch_.keys).subspan(before, tasks[i].count));
    });
  }

  /// Appends the rows from `first` on that were not seen, out of `count` at most. Returns how many
  /// it looked at.
  std::uint64_t append_unseen(Sequence& source, std::uint64_t first, std::uint64_t count,
                              exec::Executor& executor, std::vector<std::uint8_t>& rows,
                              std::uint64_t& appended) {
    count = source.prepare(first, std::min(count, most_in_a_batch()));
    fill_batch(source.tasks(first, count), executor,
               [&](Tasks::Range range, std::uint8_t* out) { source.draw(range, out); });
    for (std::size_t i = 0; i < count; ++i) {
      if (state_->seen.contains(batch_.keys[i])) continue;
      append(batch_.rows.data() + i * row_bytes_, rows);
      ++appended;
    }
    return count;
  }
  void append(const std::uint8_t* row, std::vector<std::uint8_t>& rows) const {
    rows.insert(rows.end(), row, row + row_bytes_);
  }

  void draw_more(std::uint64_t wanted) {
    State& state = *state_;
    if (state.order) {
      state.ordered +=
          append_unseen(*state.order, state.ordered, wanted, exec::serial(), state.rows, state.end);
      state.ended = state.order->size() == state.ordered;
    } else if (repeats_are_common()) {
      change_to_an_order();
    } else {
      draw_independently(wanted);
    }
  }

  void draw_independently(std::uint64_t wanted) {
    constexpr std::size_t kAhead = 16;
    State& state = *state_;
    const std::uint64_t drawn = state.end + state.repeats;
    // The batches grow, since a large N says nothing about the number of solutions.
    const std::uint64_t count = Samples::prepare(
        drawn,
        std::min({std::min(wanted, most_in_a_batch()) * (1 + state.repeats / (state.end + 1)),
                  drawn + kernels::kMostLanes, most_in_a_batch()}));
    fill_batch(tasks(drawn, count), context().executor(),
               [&](Tasks::Range range, std::uint8_t* out) { Samples::draw(range, out); });
    for (std::size_t i = 0; i < count && !repeats_are_common(); ++i) {
      if (i + kAhead < count) state.seen.prefetch(batch_.keys[i + kAhead]);
      const bool fresh = state.seen.insert(batch_.keys[i]);
      if (fresh) append(batch_.rows.data() + i * row_bytes_, state.rows);
      ++(fresh ? state.end : state.repeats);
    }
  }

  void change_to_an_order() {
    constexpr double kMostRepeats = 1e8;
    State& state = *state_;
    if (!listed_ && !refusal_) {
      refusal_ = exec::refusal([&] {
        factors_ = make_factors_();
        listed_ = enumeration(*factors_, *listing_);
      });
      context().control().begin("sampling");
    }
    if (listed_ && shuffle_the_rest()) return;
    if (listed_ && !factors_->searched && !weigh_) {
      state.order = weighted_order(*factors_, random(), context());
      return;
    }
    state.least_repeats = 2 * state.repeats;
    if (state.repeats - 2 * state.end < context().budget_unless_timeout(kMostRepeats)) return;
    throw OutOfReach(fmt::format(
        "--distinct has found {} solutions, and {} draws were repeats. The others are unlikely, "
        "and too hard to list. Try a larger --effort or a --timeout",
        state.end, state.repeats));
  }

  /// Lists all the solutions that are left and orders them, unless they are too many.
  bool shuffle_the_rest() {
    // A SAT solver takes about as long for a solution as a sampler for this many.
    constexpr std::uint64_t kDrawsPerSearch = 1000;
    State& state = *state_;
    const std::uint64_t most = 2 * state.end + kernels::kMostLanes +
                               (factors_->searched || weigh_ ? state.repeats / kDrawsPerSearch : 0);
    if (!factors_->searched && listed_->size().value_or(most + 1) > most) return false;
    std::vector<std::uint8_t> rows;
    std::uint64_t left = 0;
    for (std::uint64_t listed = 0; listed_->size() != listed;) {
      listed +=
          append_unseen(*listed_, listed, most + 1 - listed, context().executor(), rows, left);
      if (listed > most) return false;
      context().require_memory(2 * rows.size(), "the solutions that are left");
    }
    const RowWeights weight(layout());
    exec::Random keys = random();
    std::vector<std::pair<ScaledDouble, const std::uint8_t*>> order;
    for (std::size_t i = 0; i < left; ++i) {
      const std::uint8_t* const row = rows.data() + i * row_bytes_;
      order.emplace_back(
          ScaledDouble(keys.exponential()) / (weigh_ ? weight_in_network(row) : weight(row)), row);
    }
    std::ranges::stable_sort(order, [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [key, row] : order) append(row, state.rows);
    state.end += left;
    state.ended = true;
    return true;
  }

  [[nodiscard]] ScaledDouble weight_in_network(const std::uint8_t* row) const {
    const model::Measure& measure = layout().problem().measure;
    std::vector<Assumption> values;
    for (const std::uint32_t variable : written_variables(layout().problem(), {})) {
      const model::Var v = variable - 1;
      const std::uint32_t value = model::Row::field(row, layout().position(v), measure.width(v));
      values.push_back({variable, measure.of(v).label(static_cast<model::Value>(value))});
    }
    const double log2 = weigh_(values) * std::log2(10.0);
    return ScaledDouble(std::exp2(log2 - std::floor(log2)))
        .times_two_to(std::llround(std::floor(log2)));
  }

  std::size_t row_bytes_ = layout().row_bytes();
  std::function<Factors()> make_factors_;
  Weigh weigh_;
  std::optional<exec::Context> listing_;
  std::optional<Factors> factors_;
  SequencePtr listed_;
  std::optional<std::string> refusal_;
  std::optional<State> state_;
  Batch batch_;
};

}  // namespace

SequencePtr samples(SamplePlan plan, std::function<Factors()> factors, const exec::Context& context,
                    Weigh weigh) {
  if (!context.options().distinct) return std::make_unique<Samples>(std::move(plan), context);
  return std::make_unique<DistinctSamples>(std::move(plan), std::move(factors), context,
                                           std::move(weigh));
}

}  // namespace lovasz::run
