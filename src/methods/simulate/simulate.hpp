#pragma once

#include <memory>

#include "methods/common/estimator.hpp"
#include "methods/simulate/trials.hpp"

namespace lovasz::methods {

struct SimulateSettings {
  /// The work after which a call of the SAT solver is given up while samples are drawn.
  std::uint64_t solver_budget = 0;
  /// Whether to prepare nothing if the formula hides no variable and has hardly any gates.
  bool needs_gates = false;
};

/// Switches for steps of the method. Tests turn one off, to show that they detect the error.
struct SimulateSteps {
  /// Whether a call that passes its budget counts as an abandoned sample, and not as a rejection.
  bool abandon = true;
  /// Whether the weight of a gate's value is one more test.
  bool weigh_gates = true;
};

/// A formula that is prepared for `simulate`, and whose trials a pilot run has seen accepted.
struct Simulation {
  /// If this is set, the formula has no solution, and nothing else is.
  bool refuted = false;
  std::vector<TrialGroup> groups;
  /// Takes the groups' inputs as given, draws the others, and evaluates the variables `written`.
  ConeProgram completion;
  std::vector<model::Var> written;
  /// The variables of the encoding, and how to get those that it removed.
  std::uint32_t variables = 0;
  cnf::Recovery recovery;
  /// See GateModel.
  double log_scale = 0;
  std::uint64_t solver_budget = 0;
  SimulateSteps steps;
  exec::Counters counters;

  [[nodiscard]] double work_per_sample() const;
};

using SimulationPtr = std::shared_ptr<const Simulation>;

/// It may never end, as where all solutions weigh 0. It gives null only under `needs_gates`.
exec::Resumable<SimulationPtr> prepare_simulation(model::ProblemPtr problem,
                                                  SimulateSettings settings,
                                                  const exec::Context& context,
                                                  SimulateSteps steps = {});

Candidate simulation_sampler(const SimulationPtr& simulation);
/// Counts, from the share of the trials that are accepted.
Estimator simulated(const SimulationPtr& simulation, const exec::Context& context);

}  // namespace lovasz::methods
