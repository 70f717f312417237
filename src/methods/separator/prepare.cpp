#include "methods/common/attempt.hpp"
#include "methods/recursive/recursive.hpp"

namespace lovasz::methods {
namespace {

exec::Resumable<Outcome> sample_behind_separator(Attempt& attempt) {
  co_return Offer{separator(attempt.problem(), attempt.context()).method};
}

}  // namespace

extern constexpr Method kSeparator{.name = "separator",
                                   .suits = "very sparse formulas with a few frequent variables",
                                   .paper = "He, Wu and Yang 2023",
                                   .sample = {Guarantee::kExact, sample_behind_separator},
                                   .takes = Bundle::kAny,
                                   .options = {"--leaf", "--truncation"}};

}  // namespace lovasz::methods
