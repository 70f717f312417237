#include "run/source.hpp"

#include <algorithm>

#include "methods/common/frequencies.hpp"
#include "run/samples.hpp"

namespace lovasz::run {
namespace {

class PlannedSource final : public methods::SampleSource {
 public:
  PlannedSource(const model::ProblemPtr& problem, exec::Context context, RowLayout layout)
      : context_(std::move(context)), layout_(std::move(layout)) {
    if (!problem->measure.binary()) {
      starts_ = model::field_starts(problem->measure, problem->variables);
    }
  }

  std::uint64_t scan(std::uint64_t seed, std::uint64_t first, std::uint64_t count,
                     const Visitor& visit) override {
    return for_each_task(first, count, [&](Runner& runner, Tasks::Range range) {
      model::Array<std::uint8_t> bytes(range.count * layout_.row_bytes());
      runner.draw(seed, range, bytes.data());
      std::vector<model::Row> rows(range.count);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        rows[row] = {&bytes[row * layout_.row_bytes()], starts_.empty() ? nullptr : starts_.data()};
      }
      visit(rows);
    });
  }

  [[nodiscard]] bool has_columns() const override {
    const auto needs_rows = [](const RowLayout::Step& step) {
      return step.method->finishes_rows();
    };
    return !layout_.scattered() && std::ranges::none_of(layout_.steps(), needs_rows);
  }
  std::uint64_t scan_columns(std::uint64_t seed, std::uint64_t first, std::uint64_t count,
                             const ColumnVisitor& visit) override {
    return for_each_task(first, count, [&](Runner& runner, Tasks::Range range) {
      runner.draw_columns(seed, range, visit);
    });
  }

  [[nodiscard]] double work_per_sample() const override {
    return 20 + static_cast<double>(layout_.row_bytes()) + layout_.lane_work() +
           layout_.block_work() / kernels::kMostLanes;
  }
  [[nodiscard]] bool biased() const override { return layout_.error() != 0; }
  [[nodiscard]] std::vector<std::string> methods() const override {
    std::vector<std::string> names;
    for (const Choice& choice : layout_.choices()) names.push_back(choice.method);
    return names;
  }

 private:
  /// The runner does not outlast the call, since a count keeps hundreds of sources.
  std::uint64_t for_each_task(std::uint64_t first, std::uint64_t count,
                              const std::function<void(Runner&, Tasks::Range)>& draw) {
    const std::uint64_t each = (count + context_.members() - 1) / context_.members();
    const std::uint64_t begin = std::min(count, each * context_.rank());
    const Tasks tasks(layout_, first + begin, std::min(each, count - begin), context_);
    Runner runner(layout_, context_);
    tasks.for_each(context_.executor(), [&](std::uint64_t i) { draw(runner, tasks[i]); });
    return runner.take_counters()[methods::kAbandoned];
  }

  exec::Context context_;
  RowLayout layout_;
  std::vector<std::uint32_t> starts_;
};

}  // namespace

methods::Sources sample_sources(const exec::Context& context) {
  const auto by_name = [context](const model::ProblemPtr& problem, const std::string& method) {
    Options options = methods::for_oracle(context).without_team().options();
    options.method = method;
    options.heuristic = false;
    // The assumptions are part of the problem by now.
    options.assumptions.clear();
    return std::make_unique<PlannedSource>(
        problem, context,
        plan_samples(problem, context.with(options), Planner::Use::kForEstimates).layout);
  };
  const auto from_sampler = [context](const model::ProblemPtr& problem,
                                      methods::BlockSamplerPtr sampler) {
    const std::vector<model::Var> all = model::indices(problem->variables);
    RowLayout layout(problem, context.options());
    layout.add(std::move(sampler), all);
    return std::make_unique<PlannedSource>(problem, context, std::move(layout));
  };
  return {by_name, from_sampler};
}

}  // namespace lovasz::run
