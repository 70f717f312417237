#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "methods/common/attempt.hpp"

namespace lovasz::plan {

using Factory = exec::Resumable<Outcome>(Attempt&);

/// How a method answers one question.
struct Service {
  Question question;
  Guarantee guarantee;
  /// Whether `auto` tries it.
  bool automatic;
  Factory* factory;
};

struct Method {
  std::string_view name;
  std::string_view suits;
  std::string_view paper;
  std::vector<Service> services;
  /// The components that it takes in bulk.
  Bundle takes = Bundle::kNone;
  /// The options that only some methods read.
  std::vector<std::string_view> options;
  /// Whether it can answer under a projection that hides part of a component.
  bool projects = false;
};

/// Where two methods' next steps cost the same, the earlier row goes first.
std::span<const Method> registry();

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

/// An attempt for the method that the options name, or for each method of `auto`.
std::vector<Attempt> attempts_at(Profile& profile, const Request& request);

}  // namespace lovasz::plan
