// The methods that list solutions.

#include "plan/factories/factories.hpp"
#include "plan/policy.hpp"

namespace lovasz::plan {

exec::Resumable<Outcome> list_by_circuit(Attempt& attempt) {
  const exec::Context& context = attempt.context();
  const bool tiny = attempt.profile.bundle == Bundle::kTiny;
  methods::CompilerSettings settings = compile_settings(context);
  if (tiny) settings.preprocess_above = methods::CompilerSettings::kNever;
  attempt.wait = static_cast<double>(context.budget(policy::kWaitForHardCircuit));
  settings.on_width = [&](std::uint32_t width) {
    if (width > policy::kHopelessWidthForListing)
      attempt.wait = static_cast<double>(context.budget(policy::kWaitForWideCircuit));
  };
  bool unlikely = false;
  if (!tiny && !attempt.chosen) unlikely = co_await circuit_is_unlikely(attempt);
  auto compiling = unlikely
                       ? compile_tree_like(attempt, settings)
                       : methods::compile_circuit(attempt.problem(), settings, context.control());
  const circuit::CompilationPtr circuit = co_await compiling;
  if (!circuit) co_return Refusal{};
  Offer offer{{}, tiny ? "it is tiny" : "it compiled within budget", 0, circuit->counters};
  offer.answer = methods::from_circuit(circuit, {}, context.control());
  co_return offer;
}

exec::Resumable<Outcome> list_by_cdcl(Attempt& attempt) {
  if (attempt.profile.bundle == Bundle::kTiny && !attempt.chosen) co_return Refusal{};
  attempt.out_of_budget = "found no solution within its work budget";
  attempt.share = 2 * policy::kSmallShare;
  attempt.least_work_per_sample = methods::kInfinity;
  const auto stream =
      std::make_shared<methods::SolutionStream>(attempt.problem(), attempt.context());
  co_await exec::independent(stream->find(1));
  if (!attempt.chosen) {
    // A few solutions may be all there are, and then the compiler is not worth waiting for.
    auto more = stream->find(policy::kShortList);
    const bool done = co_await exec::within(exec::price_of(policy::kWorkForShortList), more);
    if (done) more.result();
  }
  co_return Offer{stream, "a SAT solver finds its solutions", stream->ended() ? 0.0 : 1.0};
}

}  // namespace lovasz::plan
