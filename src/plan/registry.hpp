// The methods of the schedule as the user names them, and the attempts that a question gets.
#pragma once

#include <string_view>
#include <vector>

#include "plan/schedule.hpp"

namespace lovasz::plan {

using methods::Bundle;
using methods::Guarantee;
using methods::Profile;
using methods::Question;

inline constexpr std::array kQuestions{Question::kSample, Question::kMarginals, Question::kCount,
                                       Question::kSolve, Question::kEnumerate};

/// Each method of the schedule, once.
std::span<const methods::Method* const> registry();
/// Whether `auto` ever tries the method for the question.
bool is_automatic(const methods::Method& method, Question question);

/// The command that asks the question.
const char* name_of(Question question);
const char* name_of(Guarantee guarantee);

/// Checks the method and its options against the registry, and warns of those that it ignores.
/// Throws InputError, or OutOfReach if they ask for both exact and heuristic samples. An option
/// that selects a method has that method in the result.
Options checked(Question question, Options options);
/// Throws InputError unless the options' method is "auto" or one of `known`.
void check_method(const Options& options, std::string_view asker,
                  const std::vector<std::string_view>& known);

/// Whether the method that the options name, or one of `auto`, takes such bundles.
bool takes(Bundle bundle, Question question, const Options& options);

/// Whether the method, which must exist, estimates several components better as one part.
bool joins_components(std::string_view method);

/// An attempt for the method that the options name, or for each row of `auto`.
std::vector<ScheduledAttempt> attempts_at(Profile& profile, const methods::Request& request);

}  // namespace lovasz::plan
