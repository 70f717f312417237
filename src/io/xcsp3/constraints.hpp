#pragma once

#include <map>
#include <string_view>

#include "io/xcsp3/condition.hpp"
#include "io/xcsp3/element.hpp"

namespace lovasz::io::xcsp3 {

/// Turns XCSP3 elements into constraints of the model. No auxiliary variable is added, so counts
/// and samples are those of the file. Errors are InputError; the caller adds the file and line.
class Constraints {
 public:
  /// A constraint that is supported, and how it may be written.
  struct Kind {
    void (Constraints::*add)(const Element&);
    /// The attributes that each child may have.
    std::map<std::string_view, std::vector<std::string_view>> children;
    /// The child whose tags may be left out, so that its text stands directly in the element.
    std::string_view implicit_child;
  };
  static const std::map<std::string_view, Kind>& kinds();

  /// `control` may be null.
  Constraints(Variables& variables, model::Problem& problem, const Control* control)
      : variables_(variables), problem_(problem), control_(control), intensions_(problem) {}

  /// The caller must have checked that the element has only the children that its kind allows.
  void add(const Element& element) { (this->*kinds().at(element.name).add)(element); }

 private:
  /// Caches the most recent <extension>, since the members of a <group> usually share their tuples.
  struct LastTable {
    std::shared_ptr<const std::string> text;
    std::vector<model::Pattern> rows;
    /// The key gives, for each position, its domain and the first position with the same variable.
    std::map<std::vector<std::pair<const model::Domain*, std::size_t>>, model::RelationPtr>
        relations;
  };

  void extension(const Element& element);
  void intension(const Element& element);
  void all_different(const Element& element);
  void all_equal(const Element& element);
  void ordered(const Element& element);
  void sum(const Element& element);
  void count(const Element& element);
  void cardinality(const Element& element);
  void element_at(const Element& element);
  void instantiation(const Element& element);

  void unary_extension(model::Var v, std::string_view values, bool allowed);
  void distinct_terms(const Terms& list, const Terms& except);
  void distinct_lists(const Element& element);
  void count_of(const Terms& list, const Terms& values, const Condition& condition);
  void list_element(const Element& element, const Condition& condition);
  void matrix_element(const Element& element, const Condition& condition);
  void require_index(const Expression& index, std::int64_t start, std::size_t size);
  void require(Expression expression);

  [[nodiscard]] Terms terms(const Element& element, std::string_view child) const {
    return parse_terms(element.text(child), variables_);
  }

  Variables& variables_;
  model::Problem& problem_;
  const Control* control_;
  model::IntensionBuilder intensions_;
  LastTable last_table_;
};

}  // namespace lovasz::io::xcsp3
