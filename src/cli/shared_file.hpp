#pragma once

// Under MPI each rank writes its own samples, if all of them can open the first rank's file.

#include <memory>

#include "cli/output.hpp"
#include "lovasz/sampler.hpp"

namespace lovasz::cli {

/// The first rank calls this while the others call join_file(). Returns whether they all could.
bool share_file(Team& team, Output& output, ExistingSamples existing);

struct JoinedFile {
  /// Null unless every rank can write the first one's file.
  std::unique_ptr<Output> output;
  ExistingSamples existing;
};
JoinedFile join_file(Team& team);
/// All ranks call this once they have closed a shared file, since only then may an error show.
void confirm_written(Team& team);

}  // namespace lovasz::cli
