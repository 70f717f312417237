// Samples from a tree: the variables are drawn against the order of elimination, each in proportion
// to the product from which it was summed out, for all lanes of a block at once.

#include <algorithm>
#include <cstring>
#include <map>
#include <mutex>
#include <ranges>

#include "kernels/fill.hpp"
#include "methods/junction/junction.hpp"

namespace lovasz::methods::junction {
namespace {

/// A value's place in its variable's list, or the number of a row of thresholds.
using Place = std::uint16_t;

/// The thresholds of a variable are computed beforehand if its bag has at most so many entries.
constexpr double kMostThresholds = 1 << 16;

/// Sets size - 1 thresholds for 63 random bits. A value of weight 0 gets an empty range.
template <class Weight>
void set_thresholds(std::size_t size, const Weight& weight, std::uint64_t* out) {
  using Number = decltype(weight(0));
  Number total{};
  for (std::size_t a = 0; a < size; ++a) total = total + weight(a);
  Number sum{};
  for (std::size_t a = 0; a + 1 < size; ++a) {
    sum = sum + weight(a);
    out[a] = Number{} < total ? static_cast<std::uint64_t>(ratio(sum, total) * 0x1p63) : 0;
  }
}

/// How many of the thresholds the random bits reach. It has no branch that depends on them.
std::size_t choose(const std::uint64_t* thresholds, std::size_t count, std::uint64_t random) {
  constexpr std::size_t kMostScanned = 4;
  random >>= 1;
  std::size_t reached = 0;
  for (; count > kMostScanned; count -= count / 2)
    reached += thresholds[reached + count / 2 - 1] <= random ? count / 2 : 0;
  const std::uint64_t* const rest = thresholds + reached;
  for (std::size_t i = 0; i < count; ++i) reached += rest[i] <= random ? 1 : 0;
  return reached;
}

/// Draws a value in each lane, from the thresholds of its row. Count is their number, or 0 for any.
template <std::size_t Count>
void choose_in_lanes(const std::uint64_t* thresholds, std::size_t count, const Place* rows,
                     std::span<const kernels::Word> random, Place* out) {
  if constexpr (Count != 0) count = Count;
  for (std::size_t lane = 0; lane < random.size(); ++lane)
    out[lane] = static_cast<Place>(choose(thresholds + rows[lane] * count, count, random[lane]));
}

/// Writes one bit of each lane's value as a column.
void write_column(const Place* values, std::uint32_t bit, kernels::Columns column) {
  constexpr std::uint64_t kLowBits = 0x0001000100010001;
  // The product has the four low bits side by side at its top.
  constexpr std::uint64_t kGather = 0x1000200040008000;
  for (std::size_t word = 0; word < column.words; ++word) {
    kernels::Word bits = 0;
    for (std::size_t lane = 0; lane < kernels::kWordBits; lane += 4, values += 4) {
      std::uint64_t four = 0;
      std::memcpy(&four, values, sizeof four);
      bits |= (((four >> bit) & kLowBits) * kGather >> 60) << lane;
    }
    column.data[word] = bits;
  }
}

/// The distribution of one variable, given the others of its bag.
struct Conditional {
  Tree::Elimination elimination;
  Axis axis;
  std::vector<Var> parents;
  std::vector<Axis> parent_axes;
  /// A row for each assignment of the parents, of which the first changes fastest. It is empty if
  /// each lane computes its own.
  std::vector<std::uint64_t> thresholds;
};

template <class Arithmetic>
class TreeSampler final : public BlockSampler {
 public:
  TreeSampler(ProgramPtr program, const exec::Context& context)
      : program_(std::move(program)),
        tree_(program_->tree),
        evaluator_(*program_),
        starts_(model::field_starts(measure(), variables())) {
    std::vector<ScaledDouble> totals;
    for (std::uint64_t slice = 0; slice < static_cast<std::uint64_t>(tree_.slices); ++slice) {
      context.control().check();
      evaluator_.load(slice);
      evaluator_.run(context.executor(), &context.control());
      totals.push_back(widened(evaluator_.table(tree_.total)[0], evaluator_.exponent(tree_.total)));
    }
    possible_ = !std::ranges::all_of(totals, &ScaledDouble::is_zero);
    slice_thresholds_.resize(totals.size() - 1);
    set_thresholds(
        totals.size(), [&](std::size_t i) { return totals[i]; }, slice_thresholds_.data());
    double room = tree_.slices == 1 ? memory_for_tables(context) / 8 / sizeof(std::uint64_t) : 0;
    for (const Tree::Elimination& one : std::views::reverse(tree_.eliminations)) {
      context.control().check();
      if (tree_.tables->size(one.variable) > 1) add_conditional(one, room);
    }
    // A block computes each slice that one of its lanes falls in.
    if (tree_.slices > 1)
      lane_work_ += std::min(1.0, tree_.slices / kernels::kMostLanes) * tree_.work();
  }

  [[nodiscard]] bool possible() const { return possible_; }
  [[nodiscard]] std::size_t columns() const override { return starts_.back(); }
  [[nodiscard]] std::size_t scratch_columns() const override {
    return 8 * sizeof(Place) * variables();
  }
  [[nodiscard]] double lane_work() const override { return lane_work_; }
  [[nodiscard]] std::size_t lanes_in_a_run() const override {
    return tree_.slices > 1 ? kernels::kMostLanes : 1;
  }
  [[nodiscard]] double block_work() const override {
    return kWorkPerDraw * kernels::kMostLanes * variables();
  }
  [[nodiscard]] std::unique_ptr<Worker> worker(const exec::Context& context) const override {
    return std::make_unique<State>(*this, context.control());
  }

 private:
  class State final : public Worker {
   public:
    State(const TreeSampler& method, const Control& control) : method_(method), control_(control) {}

    void fill(const Block& block) override {
      const Tree& tree = method_.tree_;
      lanes_ = block.columns.lanes();
      places_.resize(lanes_ * method_.variables());
      kernels::Streams streams = block.streams();
      if (tree.slices > 1) draw_random(streams);
      std::map<std::uint64_t, std::vector<std::size_t>> by_slice;
      for (std::size_t lane = block.first; lane < block.end; ++lane) {
        by_slice[choose(method_.slice_thresholds_.data(), method_.slice_thresholds_.size(),
                        random_[lane])]
            .push_back(lane);
      }
      for (const auto& [slice, lanes] : by_slice) {
        // There is memory for one slice only. Waiting for other tasks under the lock could hang.
        std::unique_lock lock(method_.evaluator_mutex_, std::defer_lock);
        if (tree.slices > 1) {
          lock.lock();
          load_slice(slice, lanes);
        }
        kernels::Streams own = streams;
        for (const Conditional& conditional : method_.conditionals_) {
          draw_random(own);
          conditional.thresholds.empty() ? draw_each(conditional, lanes) : draw_all(conditional);
        }
      }
      write_fields(block.columns);
      draws_ += (block.end - block.first) * method_.conditionals_.size();
    }
    void take_counters(exec::Counters& counters) override {
      counters["junction.draws"] += std::exchange(draws_, 0);
    }

   private:
    Place* places(Var v) { return &places_[v * lanes_]; }
    void draw_random(kernels::Streams& streams) {
      kernels::fill(streams, {random_.data(), lanes_ / kernels::kWordBits}, kernels::kWordBits,
                    nullptr);
    }

    void load_slice(std::uint64_t slice, std::span<const std::size_t> lanes) {
      control_.check();
      method_.evaluator_.load(slice);
      method_.evaluator_.run(exec::serial());
      const std::vector<Value> fixed = method_.tree_.slice(slice);
      for (std::size_t i = 0; i < fixed.size(); ++i) {
        for (const std::size_t lane : lanes)
          places(method_.tree_.sliced[i])[lane] = static_cast<Place>(fixed[i]);
      }
    }

    void draw_all(const Conditional& conditional) {
      std::array<Place, kernels::kMostLanes> rows{};
      for (std::size_t i = conditional.parents.size(); i-- > 0;) {
        const Place* const parent = places(conditional.parents[i]);
        const auto size = static_cast<Place>(conditional.parent_axes[i].size);
        for (std::size_t lane = 0; lane < lanes_; ++lane)
          rows[lane] = static_cast<Place>(rows[lane] * size + parent[lane]);
      }
      const std::size_t count = conditional.axis.size - 1;
      constexpr std::array kByCount{choose_in_lanes<0>, choose_in_lanes<1>, choose_in_lanes<2>,
                                    choose_in_lanes<3>, choose_in_lanes<4>};
      kByCount[count < kByCount.size() ? count : 0](conditional.thresholds.data(), count,
                                                    rows.data(), std::span(random_).first(lanes_),
                                                    places(conditional.elimination.variable));
    }

    void draw_each(const Conditional& conditional, std::span<const std::size_t> lanes) {
      std::array<std::size_t, kernels::kMostLanes> a{};
      std::array<std::size_t, kernels::kMostLanes> b{};
      for (std::size_t i = 0; i < conditional.parents.size(); ++i) {
        const Place* const parent = places(conditional.parents[i]);
        const Axis axis = conditional.parent_axes[i];
        for (std::size_t lane = lanes.front(); lane <= lanes.back(); ++lane) {
          a[lane] += parent[lane] * axis.a;
          b[lane] += parent[lane] * axis.b;
        }
      }
      thresholds_.resize(conditional.axis.size - 1);
      for (const std::size_t lane : lanes) {
        method_.set_row(conditional, a[lane], b[lane], thresholds_.data());
        places(conditional.elimination.variable)[lane] =
            static_cast<Place>(choose(thresholds_.data(), thresholds_.size(), random_[lane]));
      }
    }

    void write_fields(kernels::Columns columns) {
      std::array<Place, kernels::kMostLanes> mapped{};
      for (Var v = 0; v < method_.variables(); ++v) {
        const std::vector<Value>& values = method_.tree_.tables->values[v];
        const bool same = values.back() + 1 == std::ssize(values);
        for (std::size_t lane = 0; lane < lanes_ && !same; ++lane)
          mapped[lane] = static_cast<Place>(values[places(v)[lane]]);
        for (std::uint32_t bit = 0; bit < method_.measure().width(v); ++bit)
          write_column(same ? places(v) : mapped.data(), bit,
                       columns.from(method_.starts_[v] + bit));
      }
    }

    const TreeSampler& method_;
    const Control& control_;
    std::size_t lanes_ = 0;
    /// By variable, then by lane.
    model::Array<Place> places_;
    alignas(64) std::array<kernels::Word, kernels::kMostLanes> random_{};
    std::vector<std::uint64_t> thresholds_;
    std::uint64_t draws_ = 0;
  };

  [[nodiscard]] const model::Measure& measure() const { return tree_.tables->problem->measure; }
  [[nodiscard]] Var variables() const { return tree_.tables->problem->variables; }

  /// Sets the thresholds for the parents' values that lead to these places in the two tables.
  void set_row(const Conditional& conditional, std::size_t a, std::size_t b,
               std::uint64_t* out) const {
    const auto* const first = &evaluator_.table(conditional.elimination.a)[a];
    const auto* const second = &evaluator_.table(conditional.elimination.b)[b];
    const Axis axis = conditional.axis;
    set_thresholds(
        axis.size, [&](std::size_t i) { return first[i * axis.a] * second[i * axis.b]; }, out);
  }

  void add_conditional(Tree::Elimination one, double& room) {
    const auto axis_of = [&](Rank rank) {
      return Axis{static_cast<std::size_t>(tree_.size(rank)), stride_of(tree_, one.a, rank),
                  stride_of(tree_, one.b, rank)};
    };
    Conditional& made =
        conditionals_.emplace_back(Conditional{one, axis_of(tree_.rank(one.variable))});
    double entries = 1;
    for (const Rank rank : tree_.bag({.a = one.a, .b = one.b})) {
      entries *= tree_.size(rank);
      if (tree_.variable(rank) == one.variable) continue;
      made.parents.push_back(tree_.variable(rank));
      made.parent_axes.push_back(axis_of(rank));
    }
    if (entries > std::min(kMostThresholds, room)) {
      lane_work_ += static_cast<double>(12 * made.axis.size + made.parents.size()) / 4;
      return;
    }
    room -= entries;
    const std::size_t count = made.axis.size - 1;
    made.thresholds.resize(static_cast<std::size_t>(entries) / made.axis.size * count);
    Odometer row(made.parent_axes);
    for (std::size_t at = 0; at < made.thresholds.size(); at += count, row.advance())
      set_row(made, row.a, row.b, &made.thresholds[at]);
  }

  ProgramPtr program_;
  const Tree& tree_;
  /// It changes only if there are slices, and then under the mutex.
  mutable Evaluator<Arithmetic> evaluator_;
  mutable std::mutex evaluator_mutex_;
  std::vector<std::uint32_t> starts_;
  bool possible_ = false;
  std::vector<std::uint64_t> slice_thresholds_;
  std::vector<Conditional> conditionals_;
  double lane_work_ = 0;
};

template <class Arithmetic>
Candidate sampler_of(ProgramPtr program, const exec::Context& context) {
  const auto sampler = std::make_shared<TreeSampler<Arithmetic>>(std::move(program), context);
  if (!sampler->possible()) return {};
  return {sampler, sampler->lane_work() + sampler->block_work() / kernels::kMostLanes};
}

}  // namespace

exec::Resumable<Candidate> prepare_sampler(Job job, exec::Context context) {
  co_yield exec::price_of(job.program->tree.slices * job.program->tree.work());
  std::optional<Candidate> sampler;
  try {
    sampler = sampler_of<Doubles>(job.program, context);
  } catch (const OutOfRange&) {
    job.program = job.plan.program(sizeof(ScaledDouble), context);
  }
  if (sampler) co_return *sampler;
  co_yield exec::price_of(ScaledDoubles::kSlowdown * job.program->tree.slices *
                          job.program->tree.work());
  co_return sampler_of<ScaledDoubles>(job.program, context);
}

}  // namespace lovasz::methods::junction
