#pragma once

#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "exec/context.hpp"
#include "io/evidence.hpp"
#include "lovasz/evidence.hpp"
#include "methods/common/evidence.hpp"
#include "plan/registry.hpp"

namespace lovasz {

/// What BulkInference and BulkSampler share: the model, the sets, and the ways to solve them.
class EvidenceJob : public exec::Interface {
 public:
  /// `compiled` may be null. If it is not, the options' assumptions add to its own.
  EvidenceJob(Evidence evidence, const Compiled* compiled, const Options& options,
              plan::Question question);

  [[nodiscard]] const Formula& formula() const { return formula_; }
  [[nodiscard]] const std::optional<Compiled>& compiled() const { return compiled_; }
  [[nodiscard]] const model::Problem& problem() const { return *problem_; }
  [[nodiscard]] const exec::Context& context() const { return context_; }
  [[nodiscard]] io::EvidenceSets& sets() const { return *sets_; }
  [[nodiscard]] bool has_circuit() const { return compiled_ || formula_.is_circuit(); }

  /// These two give null if the method is out of reach, or the evidence is on a hidden variable.
  /// Unless it is `patient`, the compiler keeps to its work budget even under a timeout.
  [[nodiscard]] methods::EvidenceSolverPtr junction(const methods::EvidenceQuery& query) const;
  [[nodiscard]] methods::EvidenceSolverPtr circuit(const methods::EvidenceQuery& query,
                                                   bool patient);

  /// The options for a public call on one set, which has no team and shows no progress.
  [[nodiscard]] Options options_for(std::span<const model::Value> set);
  /// Runs `work`, and names the set in the reason if it is out of reach.
  void on_set(const io::EvidenceBatch& batch, std::size_t set,
              const std::function<void()>& work) const;

  /// Any thread may call this.
  void note_methods(const std::vector<std::string>& methods);
  /// After a pass: gives the first member the methods of all, and passes each new warning on once.
  void gather_notes();
  [[nodiscard]] std::vector<std::string> methods() const;

 private:
  [[nodiscard]] Options checked_options(Options options, plan::Question question);
  void note_warning(const std::string& text);
  [[nodiscard]] bool observes_only_shown(const std::vector<model::Var>& observed) const;

  Formula formula_;
  std::optional<Compiled> compiled_;
  std::unique_ptr<io::EvidenceSets> sets_;
  model::ProblemPtr problem_;
  mutable std::mutex mutex_;
  std::set<std::string> methods_;
  std::set<std::string> warned_;
  std::set<std::string> warnings_;
  exec::Context context_;
  /// A solver may refer to its context. Every member prepares the whole solver, so they have no
  /// team.
  exec::Context alone_ = context_.without_team();
  std::optional<exec::Context> compiling_;
};

}  // namespace lovasz
