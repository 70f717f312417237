#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace lovasz::io {

/// The names of a variable's values. Empty if they have none.
const std::vector<std::string>& states_of(const model::Problem& problem, model::Var v);

/// Whether the domain's labels are the positions of so many states.
bool fits_states(const model::Domain& domain, std::size_t states);

/// Throws InputError unless the names are distinct, and each is one line that is not empty.
void check_states(std::span<const std::string> states);

/// The state with this name. Failing that, the only one that a person or a spreadsheet may have
/// written so: in another case, or with the escapes of csv_field().
std::optional<model::Value> find_state(std::span<const std::string> states, std::string_view text);

/// Whether a number that names no state may stand for a position. It may not if a state is itself
/// a number, since 0 would then mean the state "1".
bool takes_positions(std::span<const std::string> states);

/// The message for a text that is none of a variable's states, with a list of them.
std::string unknown_state(std::string_view variable, std::span<const std::string> states,
                          std::string_view text);

}  // namespace lovasz::io
