#pragma once

#include <memory>
#include <mutex>

#include "circuit/circuit.hpp"

namespace lovasz::circuit {

/// The bytes that a circuit and the work on it may take, unless the user sets a limit.
constexpr std::size_t kUsualMemory = std::size_t{8} << 30;

/// A value that is made at its first use, by whichever thread. Copies share it.
template <class T>
class Lazy {
 public:
  template <class Make>
  const std::shared_ptr<const T>& get(const Make& make) const {
    const std::scoped_lock lock(state_->mutex);
    if (!state_->value) state_->value = std::make_shared<const T>(make());
    return state_->value;
  }

 private:
  struct State {
    std::mutex mutex;
    std::shared_ptr<const T> value;
  };

  std::shared_ptr<State> state_ = std::make_shared<State>();
};

struct FloatForm;
struct SharedDescent;

/// A problem's solutions, in a form that counting and sampling take linear time on.
struct Compilation {
  model::ProblemPtr problem;
  /// The problem's columns, then the variables of the encoding.
  std::uint32_t variables = 0;
  cnf::ValueLiterals values;
  Circuit circuit;
  std::vector<cnf::Removal> removals;
  cnf::Recovery recovery;
  /// Literals of kept variables that were ruled out after compiling. They weigh 0.
  std::vector<Lit> excluded;
  exec::Counters counters;
  /// What all evaluations in floating point share. Neither depends on `excluded`.
  Lazy<FloatForm> float_form;
  Lazy<SharedDescent> shared_descent;
};

using CompilationPtr = std::shared_ptr<const Compilation>;

/// Sets all but the circuit, for one that is made without clauses and keeps every variable. The
/// columns are numbered as encode() does it: the fields, and then the values of large domains.
void lay_out_columns(model::ProblemPtr problem, Compilation& out);

}  // namespace lovasz::circuit
