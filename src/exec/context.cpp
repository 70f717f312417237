#include "exec/context.hpp"

#include <algorithm>
#include <cmath>

#include "lovasz/error.hpp"

namespace lovasz::exec {

std::optional<std::string> refusal(const std::function<void()>& work) {
  try {
    work();
    return {};
  } catch (const Stopped&) {
    throw;
  } catch (const OutOfReach& refused) {
    return refused.what();
  }
}

Context::Context(Options options) : options_(std::move(options)) {
  const auto positive = [](double x) { return std::isfinite(x) && x > 0; };
  if (!positive(options_.epsilon.value_or(1))) throw InputError("epsilon must be positive");
  if (!positive(options_.delta) || options_.delta >= 1 || options_.delta < 1e-100) {
    throw InputError("delta must lie between 0 and 1, and be 1e-100 at least");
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
  if (options_.guide != "violations" && options_.guide != "paper") {
    throw InputError("unknown guide '" + options_.guide + "'; choose violations or paper");
  }
  if (options_.team && !options_.seed) throw InputError("the members of a team need a seed");
  if (!options_.control) options_.control = std::make_shared<Control>();
  if (!options_.seed) options_.seed = fresh_seed();
  executor_ = make_executor(options_.backend, options_.threads, options_.warn);
  executor_->attach(options_.control);
}

Context Context::with(Options options) const {
  Context copy = *this;
  copy.options_ = std::move(options);
  return copy;
}

Context Context::without_team() const {
  Context copy = *this;
  copy.options_.team = nullptr;
  return copy;
}

void Context::for_each_in_team(std::uint64_t count, const Executor::Task& task) const {
  const std::uint64_t first = rank();
  const std::uint64_t step = members();
  executor_->for_each((count + step - 1 - first) / step,
                      [&](std::uint64_t i) { task(first + i * step); });
}

std::uint64_t Context::budget_unless_timeout(double work) const {
  return control().has_timeout() ? Meter::kUnlimited : budget(work);
}

Context Context::sharing_epsilon(std::size_t parts) const {
  Context copy = *this;
  copy.options_.epsilon = max_tv_distance() / static_cast<double>(std::max<std::size_t>(parts, 1));
  return copy;
}

std::uint64_t Context::budget(double work) const {
  return static_cast<std::uint64_t>(std::min(work * options_.effort, 0x1p61));
}

void Context::require_memory(std::uint64_t bytes, const std::string& what) const {
  if (options_.memory != 0 && bytes > options_.memory) refuse_memory(what, options_.memory);
}

}  // namespace lovasz::exec
