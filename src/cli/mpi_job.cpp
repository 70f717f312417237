// The module lovasz-mpi.so, and the only file that depends on MPI.

#include <mpi.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "cli/mpi.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cli {
namespace {

/// Every exchange starts with check_for_leavers(), a collective call that a rank also makes when it
/// gives up. So no rank waits for one that has left.
class MpiJob final : public Job {
 public:
  MpiJob() {
    int granted = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &granted);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  ~MpiJob() override {
    MpiJob::leave("it has ended");
    // The launcher ends all ranks once one exits with an error, and the first may still be writing.
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
  }

  [[nodiscard]] unsigned rank() const override { return static_cast<unsigned>(rank_); }
  [[nodiscard]] unsigned size() const override { return static_cast<unsigned>(size_); }

  void leave(const std::string& reason) override {
    if (!stop_reason_) check_for_leavers(reason);
  }

  void sum(std::span<std::uint64_t> numbers) override {
    require_all_ranks();
    in_pieces(numbers, [](std::uint64_t* piece, int count) {
      MPI_Allreduce(MPI_IN_PLACE, piece, count, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    });
  }

  void collect(std::string_view mine, const std::function<void(std::string_view)>& take) override {
    std::vector<std::uint64_t> sizes(size());
    sizes[rank()] = mine.size();
    sum(sizes);
    if (rank_ != 0) {
      return in_pieces(std::span(mine), [](const char* piece, int count) {
        MPI_Send(piece, count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      });
    }
    // The other ranks block until their bytes are received, so receiving goes on if `take` throws.
    std::exception_ptr failure;
    for (int from = 0; from < size_; ++from) {
      received_.resize(from == 0 ? received_.size() : sizes[static_cast<std::size_t>(from)]);
      if (from != 0) {
        in_pieces(std::span(received_), [&](char* piece, int count) {
          MPI_Recv(piece, count, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        });
      }
      try {
        if (!failure) take(from == 0 ? mine : received_);
      } catch (...) {
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
  }

 private:
  /// MPI takes counts as ints, so a long span is transferred in pieces.
  template <class Item, class Transfer>
  static void in_pieces(std::span<Item> items, const Transfer& transfer) {
    constexpr std::size_t kPiece = std::size_t{1} << 27;
    for (std::size_t at = 0; at < items.size(); at += kPiece) {
      transfer(&items[at], static_cast<int>(std::min(kPiece, items.size() - at)));
    }
  }

  void require_all_ranks() {
    if (!stop_reason_) check_for_leavers({});
    if (stop_reason_) throw Stopped(*stop_reason_);
  }

  void check_for_leavers(const std::optional<std::string>& leaving) {
    constexpr int kLongestReason = 1024;
    int first = leaving ? rank_ : size_;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == size_) return;
    std::string reason = leaving.value_or("");
    reason.resize(kLongestReason);
    MPI_Bcast(reason.data(), kLongestReason, MPI_CHAR, first, MPI_COMM_WORLD);
    stop_reason_ = "rank " + std::to_string(first) + ": " + reason.substr(0, reason.find('\0'));
  }

  int rank_ = 0;
  int size_ = 1;
  std::optional<std::string> stop_reason_;
  std::string received_;
};

}  // namespace

Job* lovasz_new_mpi_job() {
  return new MpiJob;
}

}  // namespace lovasz::cli
