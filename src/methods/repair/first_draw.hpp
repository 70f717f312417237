#pragma once

// Most repairs of a sparse formula are simple: the first draw of the clause's variables survives,
// and nothing is released. Whether that is so depends on fresh randomness and the formula, and not
// on the sample, since a violated clause has only one assignment. So it can be decided some
// violations ahead, while the memory is fetched, and with no pin. docs/theory/repair.md has the
// argument.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "exec/random.hpp"
#include "lemma/incremental_certificate.hpp"

namespace lovasz::methods {

/// References to a formula and its certificate, which must outlive the sampler.
struct CertifiedView {
  const model::Problem& problem;
  const lemma::Conflicts& conflicts;
  const lemma::Certificate& certificate;
};

/// New values for the variables of a violated clause c, with nothing pinned and F the clauses
/// before c, and how far the flips of x(d) let the repair get without a coin.
struct FirstDraw {
  enum class Outcome : std::uint8_t {
    /// No draw was made.
    kNone,
    /// A clause of F might lose two literals, which the certificate does not cover. Nothing was
    /// flipped.
    kOverlap,
    /// A flip succeeded in `survives`.
    kSurvivalCoin,
    /// The draw survives, and a flip succeeded in `release`.
    kReleaseCoin,
    /// The draw survives, and nothing is released.
    kSimple
  };
  static constexpr std::size_t kWidest = 64;

  [[nodiscard]] std::span<const lemma::ListId> falsified() const {
    return std::span(lists).first(width);
  }
  [[nodiscard]] std::span<const lemma::ListId> changed() const {
    return falsified().subspan(unchanged);
  }
  [[nodiscard]] std::span<const lemma::ListId> released() const {
    return std::span(lists).subspan(width, width - unchanged);
  }

  Outcome outcome = Outcome::kNone;
  /// The lists of the literals that the draw makes false: first those of c, then the opposites of
  /// the others. A list's number is its literal's code. Last come the literals that it makes true.
  std::array<lemma::ListId, 2 * kWidest> lists;
  std::size_t width = 0;
  std::size_t unchanged = 0;
  /// The sum of the hazards that were flipped before the one that succeeded.
  std::uint64_t gap = 0;
  /// Every clause that has one of changed().
  model::RawArray<model::ConstraintId> harmed;
};

class FirstDraws {
 public:
  /// Whether all constraints are unweighted clauses, each of which may lose a literal.
  static bool apply_to(CertifiedView formula);

  /// `certificate` must have no changes whenever draw() is called.
  FirstDraws(const model::Problem& problem, const lemma::Conflicts& conflicts,
             const lemma::IncrementalCertificate& certificate)
      : problem_(problem),
        conflicts_(conflicts),
        hazards_(certificate.unchanged_hazards()),
        loads_(certificate.unchanged_loads()) {}

  /// Forgets the randomness that was left over from earlier draws.
  void restart(exec::Random& random) { gap_ = lemma::draw_gap(random); }
  /// Returns its work.
  std::size_t draw(model::ConstraintId c, exec::Random& random, FirstDraw& out);

 private:
  static constexpr std::size_t kFilterSize = 1 << 14;

  bool has_repeat(std::span<const model::ConstraintId> clauses);
  /// Flips x(d) for the members before `c` until one succeeds. Returns whether one did, and sets
  /// `gap` then.
  bool flip_until_success(std::span<const lemma::ListId> lists, model::ConstraintId c,
                          exec::Random& random, std::uint64_t& gap);

  const model::Problem& problem_;
  const lemma::Conflicts& conflicts_;
  std::span<const lemma::Hazard> hazards_;
  std::span<const lemma::Certificate::ListLoad> loads_;
  double gap_ = 0;
  model::RawArray<model::ConstraintId> neighbours_;
  /// For each hash of a clause's number, the last call of has_repeat() that met it.
  std::vector<std::uint8_t> seen_ = std::vector<std::uint8_t>(kFilterSize);
  std::uint8_t stamp_ = 0;
};

}  // namespace lovasz::methods
