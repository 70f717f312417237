#include "cli/paths.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cctype>
#include <filesystem>

#include "cli/output.hpp"
#include "lovasz/error.hpp"

namespace lovasz::cli {
namespace {

/// Returns a key that all names of one regular or missing file share. The key is empty for a device
/// or a pipe, which several uses may share. "-" stands for the descriptor `standard`.
std::string identity(const std::string& path, int standard) {
  if (path.empty()) return {};
  struct stat status{};
  if ((path == "-" ? fstat(standard, &status) : stat(path.c_str(), &status)) == 0) {
    return S_ISREG(status.st_mode) ? fmt::format("{}:{}", status.st_dev, status.st_ino) : "";
  }
  std::error_code unknown;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(path, unknown), unknown);
}

}  // namespace

void refuse_overwriting(const Arguments& a) {
  struct Use {
    std::string role;
    std::string identity;
    /// Outputs that only append can share a file.
    bool appends;
  };
  std::vector<Use> uses{{"the input", identity(a.file, STDIN_FILENO), false},
                        {"the samples", identity(a.sample_file, STDIN_FILENO), false},
                        {"the evidence", identity(a.evidence, STDIN_FILENO), false}};
  for (const auto& [option, path] :
       {std::pair{"-o", a.output}, {"--report", a.report}, {"--trace", a.trace}}) {
    const Use use{path == "-" ? "standard output" : fmt::format("{} {}", option, path),
                  identity(path, STDOUT_FILENO), names_open_stream(path)};
    for (const Use& earlier : uses) {
      if (use.identity.empty() || use.identity != earlier.identity) continue;
      if (use.appends && earlier.appends) continue;
      throw InputError(fmt::format("{} is the same file as {}, which would be lost; choose another",
                                   use.role, earlier.role));
    }
    uses.push_back(use);
  }
}

std::optional<std::string> extension_warning(const Arguments& a) {
  std::string extension = std::filesystem::path(a.output).extension();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  const bool samples = a.writes_samples();
  if (extension == ".gz" || extension == ".xz" || extension == ".bz2" || extension == ".zst" ||
      extension == ".zip") {
    return fmt::format("{} is not compressed; pipe the output through a compressor{}", a.output,
                       samples ? ", or choose --format packed" : "");
  }
  const bool has_format = samples || a.result_format || (a.infers() && !a.json);
  const bool csv = a.format == SampleFormat::kCsv || a.result_format == ResultFormat::kCsv;
  const bool npy = a.format == SampleFormat::kNpy || a.result_format == ResultFormat::kNpy;
  if (has_format && ((extension == ".csv" && !csv) || (extension == ".npy" && !npy))) {
    return fmt::format(
        "{0} is not written as {1}, since the name does not choose the format; "
        "--format {1} does",
        a.output, extension.substr(1));
  }
  if (extension == ".json" && samples) {
    return a.output + " gets samples, in the layout of --format; --report takes the JSON";
  }
  const bool tabular = !has_format && (extension == ".csv" || extension == ".npy");
  if (!samples && a.command != "generate" && a.command != "compile" && !a.json &&
      (extension == ".json" || tabular)) {
    return a.output + " gets plain text; --json gives JSON";
  }
  return {};
}

std::optional<std::string> evidence_beside(const std::string& model) {
  std::error_code unknown;
  // For a.uai.xz, that is a.uai.xz.evid, a.uai.evid and a.evid.
  for (std::filesystem::path stem = model; model != "-"; stem.replace_extension()) {
    std::string path = stem.string() + ".evid";
    if (std::filesystem::is_regular_file(path, unknown)) return path;
    const std::filesystem::path extension = stem.extension();
    if (extension != ".gz" && extension != ".xz" && extension != ".uai" && extension != ".bif")
      break;
  }
  return {};
}

}  // namespace lovasz::cli
