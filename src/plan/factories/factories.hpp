// A factory prepares one method for one part, in priced steps. It also tells the scheduler what to
// hope for, and under `auto` it may leave the part to the other methods.
#pragma once

#include "methods/compiled/compiler.hpp"
#include "plan/registry.hpp"

namespace lovasz::plan {

// exact.cpp
Factory answer_by_circuit, answer_directly;
// sampling.cpp
Factory sample_by_rejection, sample_by_relaxing, sample_by_prs, sample_by_cftp, sample_by_repair,
    sample_recursively, sample_behind_separator, sample_by_lp;
// estimating.cpp
Factory estimate_by_decay, estimate_by_tree, estimate_by_variable_lp, count_by_coin, count_by_lp,
    count_by_annealing, marginals_by_prs, marginals_by_cftp, marginals_by_repair,
    marginals_recursively, marginals_from_samples;
// circuits.cpp
Factory answer_by_simulating, count_by_hashing, sample_by_hashing, sample_by_walking;
// listing.cpp
Factory list_by_circuit, list_by_cdcl;
// solving.cpp
Factory solve_by_resampling, solve_by_cdcl, solve_by_ppsz, solve_by_impatient_ppsz;

methods::CompilerSettings compile_settings(const exec::Context& context);
/// Whether the part is large and sparse, and has a certificate. Then other methods serve it, and a
/// small circuit is unlikely.
exec::Resumable<bool> circuit_is_unlikely(Attempt& attempt);
/// Compiles in linear time a part that is close to a tree. Gives null for any other.
exec::Resumable<circuit::CompilationPtr> compile_tree_like(Attempt& attempt,
                                                           methods::CompilerSettings settings);

/// Waits for the profile's certificate. Gives the attempt's refusal if there is none.
exec::Resumable<std::optional<Refusal>> need_certificate(Attempt& attempt);
/// The same for the profile's pilot runs.
exec::Resumable<std::optional<Refusal>> need_prs(Attempt& attempt);
exec::Resumable<std::optional<Refusal>> need_cftp(Attempt& attempt);
/// The name of the first of those two whose pilot run ends, or null.
exec::Resumable<const char*> prs_or_cftp(Attempt& attempt);
/// Gives the attempt's refusal if rejection, or anything built on it, cannot reach the part.
std::optional<Refusal> too_many_violations(const Attempt& attempt);

}  // namespace lovasz::plan
