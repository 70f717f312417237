#pragma once

namespace lovasz::exec {

/// The base of a class that can be neither copied nor moved.
struct Immovable {
  Immovable() = default;
  Immovable(const Immovable&) = delete;
  Immovable& operator=(const Immovable&) = delete;
};

/// The base of a class with virtual functions.
struct Interface : Immovable {
  virtual ~Interface() = default;
};

}  // namespace lovasz::exec
