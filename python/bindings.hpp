// The private module lovasz._core. What users call, with its types and defaults, is in Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "lovasz/lovasz.hpp"

namespace lovasz::python {

namespace nb = nanobind;

/// Variables, each with its value.
using Assumed = std::vector<std::pair<std::uint32_t, std::int32_t>>;
/// Variables, each with the first and the last of its values. Numbers of any size pass as text.
using Ranges = std::vector<std::tuple<std::uint32_t, std::string, std::string>>;
using Variables = const std::vector<std::uint32_t>&;
/// A NumPy array of any shape, whose items lie in order.
template <class Item>
using Flat = nb::ndarray<Item, nb::c_contig, nb::device::cpu>;

std::vector<Assumption> to_assumptions(const Assumed& assumed);
Assumed to_assumed(const std::vector<Assumption>& assumptions);
std::vector<IntegerRange> to_ranges(const Ranges& ranges);
Ranges from_ranges(const std::vector<IntegerRange>& ranges);
std::vector<std::string> texts_of(const std::vector<Integer>& numbers);

/// Replaces what is not UTF-8, as a path or a name from a file may be.
nb::str to_str(std::string_view text);
nb::list to_strs(const std::vector<std::string>& texts);

/// Watches the latest call, or prepared object, that was given it.
struct Profile {
  static constexpr const char* kBetweenCalls = "between calls";

  std::shared_ptr<const Control> control;
};

/// The keyword arguments that every call takes.
struct Settings {
  /// Throws TypeError for a keyword that is unknown, or a value of the wrong type.
  explicit Settings(const nb::dict& keywords);

  /// Runs `work` without the GIL, and stops it at the timeout or when a signal handler raises.
  /// It must touch no Python object.
  void run(const std::function<void()>& work) const;

  Options options;
  std::optional<double> timeout;
  /// What the library has warned of, until run() passes it on to Python.
  std::shared_ptr<std::vector<std::string>> warnings = std::make_shared<std::vector<std::string>>();
};

/// Something that is prepared once, with the settings that its calls run under.
template <class Inner>
struct Prepared {
  template <class... Formulas>
  explicit Prepared(const nb::dict& keywords, Formulas... formulas) : settings(keywords) {
    settings.run([&] { inner.emplace(formulas..., settings.options); });
  }
  Prepared(Settings shared, const std::function<Inner()>& make) : settings(std::move(shared)) {
    settings.run([&] { inner.emplace(make()); });
  }
  /// For what takes too little time to be interrupted.
  Prepared(Settings shared, Inner made) : settings(std::move(shared)), inner(std::move(made)) {}

  Settings settings;
  std::optional<Inner> inner;
};

void bind_formula(nb::module_& module);
void bind_model(nb::module_& module);
void bind_generators(nb::module_& module);
void bind_answers(nb::module_& module);
void bind_evidence(nb::module_& module);
void bind_analysis(nb::module_& module);
void bind_profiling(nb::module_& module);

}  // namespace lovasz::python
