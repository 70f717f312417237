#pragma once

#include <memory>
#include <string>

#include "lovasz/team.hpp"

namespace lovasz::cli {

/// The ranks of the MPI job that this process belongs to.
class Job : public Team {
 public:
  /// Tells the others that this rank does no more, and why. Only the first call counts.
  virtual void leave(const std::string& reason) = 0;
};

/// Starts MPI, which runs until the job is destroyed. Throws InputError in a build without MPI.
std::shared_ptr<Job> join_job();
bool has_mpi();

/// The one function of the module lovasz-mpi.so. The caller owns the job.
extern "C" Job* lovasz_new_mpi_job();

}  // namespace lovasz::cli
