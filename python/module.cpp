#include <cmath>
#include <future>
#include <utility>

#include "bindings.hpp"

namespace lovasz::python {
namespace {

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  const auto raise = [](const char* kind, std::string_view message) {
    PyErr_SetObject(nb::module_::import_("lovasz.errors").attr(kind).ptr(), to_str(message).ptr());
  };
  try {
    std::rethrow_exception(failure);
  } catch (const IoError& error) {
    raise("IoError", error.what());
  } catch (const InputError& error) {
    raise("InputError", error.what());
  } catch (const Stopped& error) {
    raise("Stopped", error.what());
  } catch (const OutOfReach& error) {
    raise("OutOfReach", error.what());
  } catch (const Unsatisfiable& error) {
    raise("Unsatisfiable", error.what());
  }
}

}  // namespace

std::vector<Assumption> to_assumptions(const Assumed& assumed) {
  std::vector<Assumption> assumptions;
  assumptions.reserve(assumed.size());
  for (const auto& [variable, value] : assumed) assumptions.push_back({variable, value});
  return assumptions;
}

Assumed to_assumed(const std::vector<Assumption>& assumptions) {
  Assumed assumed;
  for (const auto [variable, value] : assumptions) assumed.emplace_back(variable, value);
  return assumed;
}

std::vector<IntegerRange> to_ranges(const Ranges& ranges) {
  std::vector<IntegerRange> made;
  for (const auto& [variable, first, last] : ranges)
    made.push_back({variable, Integer(first), Integer(last)});
  return made;
}

Ranges from_ranges(const std::vector<IntegerRange>& ranges) {
  Ranges made;
  for (const auto& [variable, first, last] : ranges)
    made.emplace_back(variable, first.text(), last.text());
  return made;
}

std::vector<std::string> texts_of(const std::vector<Integer>& numbers) {
  std::vector<std::string> texts;
  texts.reserve(numbers.size());
  for (const Integer& number : numbers) texts.push_back(number.text());
  return texts;
}

nb::str to_str(std::string_view text) {
  PyObject* const decoded = PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

nb::list to_strs(const std::vector<std::string>& texts) {
  nb::list decoded;
  for (const std::string& text : texts) decoded.append(to_str(text));
  return decoded;
}

Settings::Settings(const nb::dict& keywords) {
  const auto left = nb::cast<nb::dict>(keywords.attr("copy")());
  const auto take = [&](const char* name, auto& field) {
    const nb::object value = left.attr("pop")(name, nb::none());
    if (value.is_none() || nb::try_cast(value, field)) return;
    throw nb::type_error((std::string(name) + " cannot be " + nb::repr(value).c_str()).c_str());
  };
  Assumed assumed;
  take("assume", assumed);
  options.assumptions = to_assumptions(assumed);
  take("method", options.method);
  take("backend", options.backend);
  take("threads", options.threads);
  take("seed", options.seed);
  take("epsilon", options.epsilon);
  take("delta", options.delta);
  take("exact", options.exact);
  take("heuristic", options.heuristic);
  take("distinct", options.distinct);
  take("all_variables", options.all_variables);
  take("vars", options.variables);
  take("leaf", options.leaf);
  take("oracle", options.oracle);
  take("truncation", options.truncation);
  take("depth", options.depth);
  take("guide", options.guide);
  take("strength", options.strength);
  take("theta", options.theta);
  take("rule_of_one", options.rule_of_one);
  take("trials", options.trials);
  take("effort", options.effort);
  take("memory", options.memory);
  take("fractions", options.fractions);
  take("hex", options.hex);
  take("timeout", timeout);
  Profile* profile = nullptr;
  take("profile", profile);
  for (const auto [name, value] : left) {
    throw nb::type_error((std::string("there is no option ") + nb::repr(name).c_str()).c_str());
  }
  if (timeout && (std::isnan(*timeout) || *timeout <= 0))
    throw InputError("timeout must be positive");
  options.control = std::make_shared<Control>();
  if (profile != nullptr) {
    options.control->start_trace();
    profile->control = options.control;
  }
  options.warn = [held = warnings](const std::string& text) { held->push_back(text); };
}

// Python runs signal handlers on its main thread only, and only when asked. So the work goes to
// another thread, and this one asks.
void Settings::run(const std::function<void()>& work) const {
  Control& control = *options.control;
  control.resume();
  if (timeout) control.set_timeout(*timeout);
  std::future<void> done = std::async(std::launch::async, work);
  const auto finishes_soon = [&] {
    const nb::gil_scoped_release released;
    return done.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
  };
  std::exception_ptr interrupt;
  while (!finishes_soon()) {
    if (interrupt || PyErr_CheckSignals() == 0) continue;
    interrupt = std::make_exception_ptr(nb::python_error());
    control.cancel();
  }
  if (control.trace()) control.begin(Profile::kBetweenCalls);
  if (interrupt) std::rethrow_exception(interrupt);
  done.get();
  for (const std::string& text : std::exchange(*warnings, {})) {
    if (PyErr_WarnEx(PyExc_UserWarning, text.c_str(), 2) != 0) throw nb::python_error();
  }
}

}  // namespace lovasz::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace lovasz;
  // A black box that refers to its own formula is a cycle that Python cannot see.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(python::translate);
  module.attr("version") = build_info().version;
  module.def(
      "start_kokkos", start_kokkos,
      "Starts Kokkos, which `backend=\"kokkos\"` needs, and ends it when the process exits.");
  module.def("methods", [] {
    nanobind::list rows;
    for (const MethodInfo& m : method_list())
      rows.append(nanobind::make_tuple(m.name, m.suits, m.paper, m.guarantees, m.automatic,
                                       m.options, m.projects));
    return rows;
  });
  python::bind_formula(module);
  python::bind_model(module);
  python::bind_generators(module);
  python::bind_answers(module);
  python::bind_evidence(module);
  python::bind_analysis(module);
  python::bind_profiling(module);
}
