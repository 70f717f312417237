// BulkInference: counts and marginals under many sets of evidence.

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>

#include "api/access.hpp"
#include "api/compiled_access.hpp"
#include "api/evidence_job.hpp"
#include "io/samples/sample_writer.hpp"
#include "lovasz/methods.hpp"
#include "run/advance.hpp"
#include "run/evidence_answers.hpp"
#include "run/evidence_rounds.hpp"
#include "run/variables.hpp"

namespace lovasz {
namespace {

/// Each is asked for once.
std::vector<std::uint32_t> variables_of_columns(const model::Problem& problem,
                                                const std::vector<std::uint32_t>& variables) {
  std::vector<std::uint32_t> asked = run::asked_variables(problem, variables);
  std::set<std::uint32_t> taken;
  std::erase_if(asked, [&](std::uint32_t variable) { return !taken.insert(variable).second; });
  return asked;
}

template <class Result>
void require_exact(const Result& result) {
  if (result.guarantee != "exact")
    throw OutOfReach("the relative error of its answer is not provably under 10^-9");
}

bool counts(const std::string& method) {
  return std::ranges::any_of(method_list(), [&](const MethodInfo& known) {
    return known.name == method && known.guarantees.contains("count");
  });
}

}  // namespace

std::vector<std::string> marginal_columns(const Formula& formula,
                                          const std::vector<std::uint32_t>& variables) {
  const auto problem = model::with_hidden_variables_summed(FormulaAccess::variables(formula));
  std::vector<std::string> columns{"log10_count"};
  for (const std::uint32_t variable : variables_of_columns(*problem, variables)) {
    const std::string start = formula.name(variable) + '=';
    const std::vector<std::string>& states = formula.states(variable);
    for (const std::int32_t value : formula.values(variable)) {
      columns.push_back(start + (states.empty() ? std::to_string(value)
                                                : states[static_cast<std::size_t>(value)]));
    }
  }
  return columns;
}

class BulkInference::Impl {
 public:
  Impl(Evidence evidence, const Compiled* compiled, const Options& options, Question question)
      : job_(std::move(evidence), compiled, options,
             question == Question::kCount ? plan::Question::kCount : plan::Question::kMarginals) {
    if (question == Question::kMarginals)
      asked_ = variables_of_columns(job_.problem(), options.variables);
    methods::EvidenceQuery query{job_.sets().variables()};
    for (const std::uint32_t variable : asked_) query.asked.push_back(variable - 1);
    columns_ = run::row_length(job_.problem(), query);
    if (options.epsilon)
      job_.context().warn(
          "--epsilon is ignored: a row has no place for an interval, so it is exact");
    choose_solver(query);
  }

  [[nodiscard]] std::size_t columns() const { return columns_; }
  std::uint64_t sets() { return job_.sets().keep(job_.context().control()); }
  [[nodiscard]] std::uint64_t position() const { return position_; }
  [[nodiscard]] BulkReport report() const {
    return {"exact", job_.methods(), position_, impossible_};
  }

  void answer(std::span<double> out) {
    if (sets() > out.size() / columns_) {
      throw InputError(fmt::format("a buffer of {} numbers is too small for {} rows of {}",
                                   out.size(), sets(), columns_));
    }
    stream(SampleFormat::kNpy, [&](std::string_view bytes) {
      std::memcpy(&out[position_ * columns_ - bytes.size() / sizeof(double)], bytes.data(),
                  bytes.size());
    });
  }

  void write(SampleFormat format, const Sink& sink) {
    if (format != SampleFormat::kCsv && format != SampleFormat::kNpy)
      throw InputError("the answers for many sets of evidence are written as csv or npy");
    position_ = 0;
    const std::string header =
        format == SampleFormat::kNpy ? io::npy_header(sets(), columns_, "<f8") : csv_header();
    if (job_.context().rank() == 0) sink(header);
    stream(format, sink);
  }

 private:
  [[nodiscard]] std::string csv_header() const {
    if (asked_.empty()) return "log10_count\n";
    std::string header;
    for (const std::string& name : marginal_columns(job_.formula(), asked_))
      header += csv_field(name) + ',';
    header.back() = '\n';
    return header;
  }

  /// Without a solver, each set is answered by itself, since its values may make the model narrow.
  void choose_solver(const methods::EvidenceQuery& query) {
    // Up to the first, a set takes milliseconds. Past the second, planning for it costs little.
    constexpr double kQuick = 1e7;
    constexpr double kSlow = 1e9;
    constexpr std::uint64_t kFewSets = 4;
    const std::string& method = job_.context().options().method;
    const auto take = [&](methods::EvidenceSolverPtr solver, const char* name) {
      if (!solver || (solver_ && solver_->work_per_set() <= solver->work_per_set())) return;
      solver_ = std::move(solver);
      solver_method_ = name;
    };
    if (job_.has_circuit() || method == "compiled")
      return take(job_.circuit(query, true), "compiled");
    if (method != "auto" && method != "junction") return;
    take(job_.junction(query), "junction");
    if (method == "junction" || (solver_ && solver_->work_per_set() <= kQuick)) return;
    // A compilation pays only over many sets.
    if (solver_) sets();
    if (job_.sets().size().value_or(kFewSets + 1) > kFewSets)
      take(job_.circuit(query, false), "compiled");
    if (solver_ && solver_->work_per_set() > kSlow) solver_.reset();
  }

  void answer_alone(std::span<const model::Value> set, std::span<double> row) {
    Options options = job_.options_for(set);
    options.exact = true;
    options.fractions = false;
    Options counting = options;
    if (!counts(options.method)) counting.method = "auto";
    const std::optional<Compiled>& compiled = job_.compiled();
    const Count total =
        compiled ? compiled->count(options.assumptions) : count(job_.formula(), counting);
    require_exact(total);
    job_.note_methods(total.methods);
    if (std::isinf(total.log10)) return run::mark_impossible(row);
    row.front() = total.log10;
    if (asked_.empty()) return;
    const Marginals found = compiled ? compiled->marginals(options.assumptions, asked_)
                                     : marginals(job_.formula(), options, asked_);
    require_exact(found);
    job_.note_methods(found.methods);
    auto next = row.begin() + 1;
    for (const Marginal& one : found.marginals)
      next = std::ranges::copy(one.probabilities, next).out;
  }

  void stream(SampleFormat format, const Sink& sink) {
    const exec::Context& context = job_.context();
    const std::size_t batch_size =
        solver_ ? run::sets_in_a_batch(*solver_, job_.sets().variables().size(), columns_) : 1;
    context.require_memory(sizeof(double) * batch_size * columns_, "a batch of answers");
    if (solver_) job_.note_methods({solver_method_});
    position_ = impossible_ = 0;
    const auto produce = [&](const io::EvidenceBatch& batch, run::EvidencePass::Buffers& buffers) {
      buffers.numbers.resize(batch.size() * columns_);
      const std::span<double> rows = buffers.numbers;
      solver_ ? solver_->answer(batch.size(), batch.values, rows)
              : job_.on_set(batch, 0, [&] { answer_alone(batch[0], rows); });
      std::uint64_t impossible = 0;
      for (std::size_t i = 0; i < rows.size(); i += columns_)
        impossible += std::isinf(rows[i]) ? 1 : 0;
      impossible_ += impossible;
      if (format == SampleFormat::kCsv) return run::rows_as_csv(rows, columns_, buffers.bytes);
      return std::string_view(reinterpret_cast<const char*>(rows.data()), rows.size_bytes());
    };
    const auto deliver = [&](const io::EvidenceBatch& batch, std::string_view bytes) {
      run::advance(position_, batch.size(), [&] { sink(bytes); });
    };
    run::run_pass({"answering", batch_size, !solver_, produce, deliver}, job_.sets(), context);
    std::array impossible{impossible_.load()};
    context.sum(impossible);
    impossible_ = impossible[0];
    job_.gather_notes();
  }

  EvidenceJob job_;
  std::vector<std::uint32_t> asked_;
  std::size_t columns_ = 1;
  methods::EvidenceSolverPtr solver_;
  std::string solver_method_;
  std::uint64_t position_ = 0;
  std::atomic<std::uint64_t> impossible_ = 0;
};

BulkInference::BulkInference(Evidence evidence, Question question, const Options& options)
    : impl_(std::make_unique<Impl>(std::move(evidence), nullptr, options, question)) {}

BulkInference::BulkInference(const Compiled& compiled, Evidence evidence, Question question,
                             const std::vector<Assumption>& assumptions,
                             const std::vector<std::uint32_t>& variables) {
  Options options = CompiledAccess::options(compiled);
  options.assumptions = assumptions;
  options.variables = variables;
  impl_ = std::make_unique<Impl>(std::move(evidence), &compiled, options, question);
}

BulkInference::BulkInference(BulkInference&&) noexcept = default;
BulkInference& BulkInference::operator=(BulkInference&&) noexcept = default;
BulkInference::~BulkInference() = default;

std::size_t BulkInference::columns() const {
  return impl_->columns();
}
std::uint64_t BulkInference::sets() {
  return impl_->sets();
}
void BulkInference::answer(std::span<double> out) {
  impl_->answer(out);
}
void BulkInference::write(SampleFormat format, const Sink& sink) {
  impl_->write(format, sink);
}
std::uint64_t BulkInference::position() const {
  return impl_->position();
}
BulkReport BulkInference::report() const {
  return impl_->report();
}

}  // namespace lovasz
