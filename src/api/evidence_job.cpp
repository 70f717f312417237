#include "api/evidence_job.hpp"

#include <algorithm>
#include <utility>

#include "api/access.hpp"
#include "api/compiled_access.hpp"
#include "methods/junction/junction.hpp"
#include "run/circuit_evidence.hpp"
#include "run/evidence_answers.hpp"
#include "run/variables.hpp"

namespace lovasz {

EvidenceJob::EvidenceJob(Evidence evidence, const Compiled* compiled, const Options& options,
                         plan::Question question)
    : formula_(std::move(evidence.formula_)),
      compiled_(compiled != nullptr ? std::optional(compiled->with_fractions(false))
                                    : std::nullopt),
      sets_(std::move(evidence.sets_)),
      problem_(model::with_hidden_variables_summed(FormulaAccess::variables(formula_))),
      context_(checked_options(options, question)) {
  if (!problem_->wide.empty() || !problem_->solve_first.empty())
    throw InputError(
        "many sets of evidence take neither wide variables nor --solve-first; give each set to "
        "--assume");
  // A call may have replaced the weights of a Compiled, which checks its own.
  if (!compiled_) problem_->refuse_negative_weights();
  run::pins_of(*problem_, options.assumptions);
  for (const model::Var v : sets_->variables()) {
    if (has_circuit()) run::compiled_variable(*problem_, v + 1);
  }
}

Options EvidenceJob::checked_options(Options options, plan::Question question) {
  if (formula_.is_circuit()) plan::check_method(options, "a saved circuit", {"compiled"});
  // The call for each set would repeat these warnings.
  const auto warn = std::exchange(options.warn, [this](const auto& text) { note_warning(text); });
  options = plan::checked(question, std::move(options));
  options.warn = warn;
  return options;
}

bool EvidenceJob::observes_only_shown(const std::vector<model::Var>& observed) const {
  return std::ranges::all_of(observed, [&](model::Var v) { return problem_->shows(v); });
}

methods::EvidenceSolverPtr EvidenceJob::junction(const methods::EvidenceQuery& query) const {
  const auto make = [&](const methods::EvidenceQuery& whole) {
    if (!observes_only_shown(whole.observed)) throw OutOfReach("a hidden variable is observed");
    return methods::junction_evidence(problem_, whole, alone_);
  };
  const std::vector<model::Pin> pins = run::pins_of(*problem_, context_.options().assumptions);
  methods::EvidenceSolverPtr solver;
  exec::refusal([&] { solver = run::with_pins(*problem_, query, pins, make); });
  return solver;
}

methods::EvidenceSolverPtr EvidenceJob::circuit(const methods::EvidenceQuery& query, bool patient) {
  if (!observes_only_shown(query.observed)) return nullptr;
  Options options = alone_.options();
  options.method = "compiled";
  if (!patient) {
    options.control->begin("compiling");
    options.control = std::make_shared<Control>(options.control, false);
  }
  const exec::Context& context = compiling_.emplace(alone_.with(std::move(options)));
  const auto* const saved = FormulaAccess::circuit(formula_);
  std::span<const ValueRange> ranges;
  if (saved != nullptr) ranges = saved->ranges;
  methods::EvidenceSolverPtr solver;
  exec::refusal([&] {
    solver = compiled_ ? CompiledAccess::evidence_solver(*compiled_, query, context)
                       : run::circuit_evidence(problem_, saved, ranges, query, context);
  });
  return solver;
}

Options EvidenceJob::options_for(std::span<const model::Value> set) {
  Options options = alone_.options();
  options.control = std::make_shared<Control>(options.control);
  options.warn = [this](const std::string& text) { note_warning(text); };
  std::ranges::copy(run::assumptions_of(*problem_, sets_->variables(), set),
                    std::back_inserter(options.assumptions));
  return options;
}

void EvidenceJob::on_set(const io::EvidenceBatch& batch, std::size_t set,
                         const std::function<void()>& work) const {
  // Without variables there is no evidence to blame.
  if (sets_->variables().empty()) return work();
  if (const auto reason = exec::refusal(work))
    throw OutOfReach(sets_->row_name(batch, set) + " is out of reach: " + *reason);
}

void EvidenceJob::note_methods(const std::vector<std::string>& methods) {
  const std::scoped_lock lock(mutex_);
  methods_.insert(methods.begin(), methods.end());
}

void EvidenceJob::note_warning(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  warnings_.insert(text);
}

void EvidenceJob::gather_notes() {
  for (std::set<std::string>* const notes : {&methods_, &warnings_}) {
    if (context_.members() == 1) break;
    std::string own;
    for (const std::string& note : *notes) own += note + '\0';
    context_.options().team->collect(own, [&](std::string_view theirs) {
      for (std::size_t end = 0; !theirs.empty(); theirs.remove_prefix(end + 1))
        notes->emplace(theirs.substr(0, end = theirs.find('\0')));
    });
  }
  for (const std::string& text : warnings_) {
    if (warned_.insert(text).second) context_.warn(text);
  }
}

std::vector<std::string> EvidenceJob::methods() const {
  const std::scoped_lock lock(mutex_);
  return {methods_.begin(), methods_.end()};
}

}  // namespace lovasz
