#pragma once

#include <stdexcept>

namespace lovasz {

/// The base of every exception that the library throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file could not be read or written.
class IoError : public Error {
 public:
  using Error::Error;
};

/// Bad arguments or bad input. For a file, the message is `file:line: cause`.
class InputError : public Error {
 public:
  using Error::Error;
};

/// A budget or a limit was reached, or the method does not apply. Nothing is proved.
class OutOfReach : public Error {
 public:
  using Error::Error;
};

/// The run was cancelled, or passed its time or memory limit.
class Stopped : public OutOfReach {
 public:
  using OutOfReach::OutOfReach;
};

/// There is provably no solution of positive weight.
class Unsatisfiable : public Error {
 public:
  using Error::Error;
};

}  // namespace lovasz
