#include "exec/context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "lovasz/error.hpp"

namespace lovasz::exec {

void refuse_memory(const std::string& what, std::uint64_t limit) {
  throw Stopped(fmt::format("{} needs more than the memory limit of {:.4g} MiB; raise --memory",
                            what, static_cast<double>(limit) / (1 << 20)));
}

Context::Context(Options options) : options_(std::move(options)) {
  const auto positive = [](double x) { return std::isfinite(x) && x > 0; };
  if (!positive(options_.epsilon.value_or(1))) throw InputError("epsilon must be positive");
  if (!positive(options_.delta) || options_.delta >= 1) {
    throw InputError("delta must lie between 0 and 1");
  }
  if (!positive(options_.effort)) throw InputError("effort must be positive");
  if (options_.leaf != "auto" && options_.leaf != "count" && options_.leaf != "factory") {
    throw InputError("unknown leaf '" + options_.leaf + "'; choose auto, count or factory");
  }
  if (options_.oracle != "auto" && options_.oracle != "monte-carlo") {
    throw InputError("unknown oracle '" + options_.oracle + "'; choose auto or monte-carlo");
  }
  if (options_.strength < 1 || options_.strength > 16)
    throw InputError("strength must be from 1 to 16");
  if (std::isnan(options_.theta) || options_.theta < 0 || options_.theta > 1)
    throw InputError("theta must be from 0 to 1");
  if (!options_.control) options_.control = std::make_shared<Control>();
  if (!options_.seed) {
    // 53 bits survive a reader of JSON that holds numbers as doubles.
    std::random_device device;
    options_.seed = ((std::uint64_t{device()} << 32) | device()) >> 11;
  }
  executor_ = make_executor(options_.backend, options_.threads);
}

Context Context::sharing_epsilon(std::size_t parts) const {
  Context copy = *this;
  copy.options_.epsilon = distance() / static_cast<double>(std::max<std::size_t>(parts, 1));
  return copy;
}

std::uint64_t Context::budget(double work) const {
  return static_cast<std::uint64_t>(std::min(work * options_.effort, 0x1p61));
}

void Context::require_memory(std::uint64_t bytes, const std::string& what) const {
  if (options_.memory != 0 && bytes > options_.memory) refuse_memory(what, options_.memory);
}

}  // namespace lovasz::exec
