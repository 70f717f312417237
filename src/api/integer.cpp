#include "lovasz/integer.hpp"

#include "io/lines.hpp"
#include "lovasz/error.hpp"
#include "model/wide_variable.hpp"

namespace lovasz {

Integer::Integer(std::string_view text) {
  const std::optional<mpz_class> number = model::parse_integer(text);
  if (!number) throw InputError("expected a whole number, found " + io::quote(text));
  text_ = number->get_str();
}

}  // namespace lovasz
