#pragma once

#include "model/relation.hpp"

namespace lovasz::model {

/// The relation of an XOR line: the number of true variables is odd, or even.
RelationPtr parity(bool odd);

}  // namespace lovasz::model
