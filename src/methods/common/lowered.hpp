#pragma once

#include "methods/common/attempt.hpp"

namespace lovasz::methods {

/// Makes an offer for the profile's lowered problem one for its part, which has factors in place of
/// the auxiliary variables.
void sum_out_auxiliaries(Offer& offer, const Profile& profile);

}  // namespace lovasz::methods
