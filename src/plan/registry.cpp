#include "plan/registry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "lovasz/error.hpp"
#include "lovasz/suggestion.hpp"
#include "methods/common/lowered.hpp"

namespace lovasz::plan {
namespace {

using methods::Method;
using methods::Refusal;

std::vector<const Method*> methods_for(Question question) {
  std::vector<const Method*> found;
  std::ranges::copy_if(registry(), std::back_inserter(found), [&](const Method* method) {
    return method->service(question).prepare != nullptr;
  });
  return found;
}

bool may_run(const Row& row, const Options& options) {
  return options.method == "auto" ? row.when != nullptr : options.method == row.method.name;
}

/// An option that only some methods read, and what happens if it is set for another.
struct MethodOption {
  enum class Otherwise : std::uint8_t { kWarn, kFail, kSelectOrFail };
  std::string_view name;
  bool set;
  Otherwise otherwise = Otherwise::kWarn;
};

std::vector<MethodOption> method_options(const Options& o) {
  using enum MethodOption::Otherwise;
  const Options usual;
  return {{"--oracle", o.oracle != usual.oracle, kSelectOrFail},
          {"--depth", o.depth.has_value(), kFail},
          {"--leaf", o.leaf != usual.leaf},
          {"--truncation", o.truncation != usual.truncation},
          {"--guide", o.guide != usual.guide},
          {"--strength", o.strength != usual.strength},
          {"--theta", o.theta != usual.theta},
          {"--no-rule-of-one", o.rule_of_one != usual.rule_of_one},
          {"--trials", o.trials != usual.trials}};
}

void check_option(const MethodOption& option, Question question, Options& options) {
  using enum MethodOption::Otherwise;
  std::vector<std::string_view> readers;
  bool read = false;
  for (const Method* method : methods_for(question)) {
    if (std::ranges::count(method->options, option.name) == 0) continue;
    readers.push_back(method->name);
    // An option that can fail must reach its method for certain, and `auto` may choose another.
    read =
        read || options.method == method->name ||
        (option.otherwise == kWarn && options.method == "auto" && is_automatic(*method, question));
  }
  // One set of options may serve several questions, and solve has always ignored the others'.
  if (read || (readers.empty() && (option.otherwise == kWarn || question == Question::kSolve)))
    return;
  if (readers.empty())
    throw InputError(fmt::format("no method of {} reads {}", name_of(question), option.name));
  const std::string rule =
      fmt::format("{} is for --method {}", option.name, fmt::join(readers, " or "));
  if (option.otherwise == kSelectOrFail && options.method == "auto") {
    options.method = readers.front();
  } else if (option.otherwise != kWarn) {
    throw InputError(rule);
  } else if (options.warn) {
    options.warn(rule + ", and has no effect here");
  }
}

/// Why the method's row rules it out for this part, if it does.
std::optional<Refusal> ruled_out(const Method& method, const methods::Attempt& attempt) {
  const Question question = attempt.request.question;
  const model::Problem& part = attempt.profile.given();
  // A sampler for a wholly hidden part only has to prove that it has a solution.
  const bool hides = part.projection && question != Question::kSolve &&
                     (question != Question::kSample || !part.projection->empty());
  if (hides && !method.projects) {
    return attempt.refuse("cannot serve a projection that hides part of a component",
                          "--no-projection, or no --project");
  }
  if (attempt.guarantee == Guarantee::kExact || question == Question::kSample) return {};
  if (!attempt.request.no_estimates.empty())
    return attempt.refuse("gives an interval, which " + attempt.request.no_estimates);
  if (!(attempt.profile.has_factors && method.takes_factors) &&
      attempt.profile.has_extreme_weights())
    return attempt.refuse("cannot serve a variable whose weights are all 0, or 10^100 apart");
  return {};
}

exec::Resumable<methods::Outcome> follow(const Row& row, ScheduledAttempt& attempt) {
  const bool lowered = attempt.profile.has_factors && !row.method.takes_factors;
  if (lowered) attempt.terms = row.terms;
  if (const auto refusal = ruled_out(row.method, attempt)) co_return *refusal;
  if (row.hand != nullptr) co_await row.hand(attempt);
  if (!attempt.chosen) {
    if (const auto refusal = co_await row.when(attempt)) co_return *refusal;
  }
  methods::Outcome outcome = co_await row.method.service(attempt.request.question).prepare(attempt);
  if (auto* const offer = std::get_if<methods::Offer>(&outcome); offer != nullptr && lowered)
    methods::sum_out_auxiliaries(*offer, attempt.profile);
  co_return outcome;
}

}  // namespace

std::span<const Method* const> registry() {
  static const auto all = [] {
    std::vector<const Method*> found;
    for (const Question question : kQuestions) {
      for (const Row& row : schedule(question)) {
        if (std::ranges::count(found, &row.method) == 0) found.push_back(&row.method);
      }
    }
    return found;
  }();
  return all;
}

bool is_automatic(const Method& method, Question question) {
  return std::ranges::any_of(schedule(question), [&](const Row& row) {
    return &row.method == &method && row.when != nullptr;
  });
}

const char* name_of(Question question) {
  return std::array{"sample", "marginals", "count", "solve",
                    "enumerate"}[static_cast<std::size_t>(question)];
}

const char* name_of(Guarantee guarantee) {
  return std::array{"exact", "certified", "probable", "bounded",
                    "none"}[static_cast<std::size_t>(guarantee)];
}

void check_method(const Options& options, std::string_view asker,
                  const std::vector<std::string_view>& known) {
  if (options.method == "auto" || std::ranges::count(known, options.method) != 0) return;
  std::vector<std::string_view> choices{"auto"};
  choices.insert(choices.end(), known.begin(), known.end());
  throw InputError(fmt::format("{} has no method '{}'{}; choose {}", asker, options.method,
                               did_you_mean(options.method, choices), fmt::join(choices, ", ")));
}

Options checked(Question question, Options options) {
  std::vector<std::string_view> known;
  bool names_a_heuristic = false;
  for (const Method* method : methods_for(question)) {
    known.push_back(method->name);
    if (options.method == method->name)
      names_a_heuristic = method->service(question).guarantee == Guarantee::kNone;
  }
  check_method(options, name_of(question), known);
  const auto refuse_heuristic = [](const std::string& what) {
    throw OutOfReach(what + " allows samples with no guarantee, which --exact forbids");
  };
  if (options.exact && options.heuristic && question == Question::kSample)
    refuse_heuristic("--heuristic");
  if (options.exact && names_a_heuristic) refuse_heuristic(options.method);
  // A small error in total variation may be all of what is left after some draws.
  if (options.distinct && question == Question::kSample && !options.heuristic && !names_a_heuristic)
    options.exact = true;
  for (const MethodOption& option : method_options(options)) {
    if (option.set) check_option(option, question, options);
  }
  return options;
}

bool takes(Bundle bundle, Question question, const Options& options) {
  // `auto` decides for each component, and only samples can be drawn for easy ones in one pass.
  if (bundle == Bundle::kAny && options.method == "auto") return false;
  if (bundle == Bundle::kEasy && question != Question::kSample) return false;
  return std::ranges::any_of(schedule(question), [&](const Row& row) {
    return row.method.takes == bundle && may_run(row, options);
  });
}

bool joins_components(std::string_view method) {
  return (*std::ranges::find(registry(), method, &Method::name))->takes != Bundle::kNone;
}

std::vector<ScheduledAttempt> attempts_at(Profile& profile, const methods::Request& request) {
  const Options& options = request.context.options();
  const bool named = options.method != "auto";
  const bool special = profile.bundle == Bundle::kEasy || profile.bundle == Bundle::kTiny;
  std::vector<ScheduledAttempt> attempts;
  for (const Row& row : schedule(request.question)) {
    const Method& method = row.method;
    if (!may_run(row, options) || (special && method.takes != profile.bundle)) continue;
    attempts.push_back({{profile, request, method.name, method.service(request.question).guarantee,
                         named, budget_to_prepare(profile.literals, request.context)},
                        [&row](ScheduledAttempt& attempt) { return follow(row, attempt); },
                        row.terms,
                        method.least_work_per_row});
    if (profile.has_factors && !method.takes_factors) wait_for_lowering(attempts.back());
    if (named) break;
  }
  return attempts;
}

}  // namespace lovasz::plan
