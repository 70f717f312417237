#include "lovasz/check.hpp"

#include "api/access.hpp"
#include "run/check/check_samples.hpp"

namespace lovasz {

std::uint64_t check(const Formula& formula, const std::string& path, const Options& options,
                    std::optional<SampleFormat> format) {
  return run::check_samples(*FormulaAccess::constraints(formula), path, format,
                            exec::Context(options));
}

}  // namespace lovasz
