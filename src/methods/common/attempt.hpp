// What passes between the scheduler and a method.
#pragma once

#include <functional>
#include <string>
#include <variant>

#include "methods/cdcl/solution_stream.hpp"
#include "methods/common/block_sampler.hpp"
#include "methods/common/estimator.hpp"
#include "methods/common/exact.hpp"
#include "methods/common/profile.hpp"

namespace lovasz::plan {

enum class Question : std::uint8_t { kSample, kMarginals, kCount, kSolve, kEnumerate };
/// The strongest comes first. docs/reference/guarantees.md defines them.
enum class Guarantee : std::uint8_t { kExact, kCertified, kProbable, kBounded, kNone };

/// What is asked about a part.
struct Request {
  Question question;
  const exec::Context& context;
  /// Why an estimate will not do, as in "--exact forbids". Empty if one will.
  std::string no_estimates;
  /// For marginals: how many variables will be asked about at once, at most.
  std::size_t variables = 0;
  /// For the estimators that draw whole samples.
  const methods::Sources* sources = nullptr;
  /// For samples: how many parts share the error that `hash` may have. With 0 it may have none.
  std::size_t hashable_parts = 0;
  /// The question itself needs the options' method, so that a refusal must not advise another.
  bool needs_this_method = false;
  /// Whether an exact answer is worth a long wait, as is_exactness_awaited() tells for the user's
  /// own options. Those of `context` may have been given an epsilon since.
  bool waits_for_exactness = false;
};

/// An exact answer is worth a long wait, unless the user has said what else will do.
inline bool is_exactness_awaited(Question question, const Options& options) {
  return !options.epsilon && (!options.heuristic || question != Question::kSample);
}

/// A method that is ready to answer.
struct Offer {
  /// A sampler is null if the part is proved to have no solution.
  std::variant<std::monostate, methods::BlockSamplerPtr, methods::Exact, methods::Estimator,
               methods::SearchResult, methods::SolutionStreamPtr>
      answer;
  /// Why the method suits the part, for `analyze`.
  std::string reason;
  /// 0 for the other questions.
  double work_per_sample = 0;
  /// The work of preparing.
  exec::Counters counters;
};

struct Refusal {
  /// A sentence whose subject is the method. Empty if the method only leaves the part to others.
  std::string reason;
  /// What the user could try, as in "a larger --effort".
  std::string advice;
};

using Outcome = std::variant<Offer, Refusal>;

/// One method's try at one part. Before its first co_yield, the method's factory sets the fields
/// that tell the scheduler what to hope for. It may change them later.
struct Attempt {
  Profile& profile;
  Request request;
  std::string method;
  Guarantee guarantee;
  std::function<exec::Resumable<Outcome>(Attempt&)> factory;
  /// The method has been chosen already, so it must not leave the part to others.
  bool chosen = false;

  /// The rate at which it gets work, beside the others. With 0 it waits until they have all failed.
  double share = 1;
  /// Its samples cannot cost less than this, so a sampler that cheap ends the attempt.
  double least_work_per_sample = 0;
  /// The work that it gets even when another method has a worse answer on offer.
  double wait = 0;
  /// The work that an exact method gets beside a weaker guarantee, if the run waits for exactness.
  double patience = methods::kInfinity;
  /// If set, this takes the place of the stronger attempts' own waits while its offer is the best.
  /// Each gets this work times its share. It may change with what they find out.
  std::function<double()> wait_of_others;
  /// An offer whose samples cost more than this is no better than one without a guarantee.
  double most_work_per_sample = methods::kInfinity;
  /// The work after which it has failed, and what is said then.
  std::uint64_t budget = exec::Meter::kUnlimited;
  std::string out_of_budget = "did not finish within its work budget";

  [[nodiscard]] const exec::Context& context() const { return request.context; }
  [[nodiscard]] const model::ProblemPtr& problem() const { return profile.part.problem; }
  [[nodiscard]] double literals() const { return static_cast<double>(profile.literals); }
  [[nodiscard]] Refusal refuse(const std::string& why, std::string advice = {}) const {
    return {method + " " + why, std::move(advice)};
  }
};

}  // namespace lovasz::plan
