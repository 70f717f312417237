#pragma once

#include <map>
#include <string>
#include <vector>

namespace lovasz {

/// A value of Options::method. docs/reference/methods.md has the same facts as a table.
struct MethodInfo {
  std::string name;
  /// The problems that the method suits.
  std::string suits;
  /// The method's paper, or empty if there is no single one.
  std::string paper;
  /// Its guarantee for each of "sample", "marginals", "count" and "solve" that it answers.
  std::map<std::string, std::string> guarantees;
  /// The questions for which `auto` tries it.
  std::vector<std::string> automatic;
  /// The options that it reads and some other methods do not, as the command spells them.
  std::vector<std::string> options;
  /// Whether it can answer under a projection that hides part of a component.
  bool projects = false;
};

std::vector<MethodInfo> method_list();

}  // namespace lovasz
