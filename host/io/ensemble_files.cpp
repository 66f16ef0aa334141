#include "cavistat/io/ensemble_files.hpp"

#include <limits>
#include <utility>

#include "cavistat/core/atomic_file.hpp"
#include "cavistat/core/file_lock.hpp"
#include "cavistat/io/ensemble/growing_file.hpp"
#include "cavistat/io/ensemble/sample_formats.hpp"

namespace cavistat {
namespace {

using namespace ensemble_io;

/// Without a checkpoint, the samples appear whole or not at all.
class SamplesOnly final : public EnsembleStore {
 public:
  explicit SamplesOnly(std::filesystem::path path) : path_(std::move(path)), format_(sample_format(path_)) {}

  [[nodiscard]] bool wants_samples() const override { return true; }

  std::optional<std::string> begin(const std::string& /*identity*/, const SampleColumns& columns) override {
    columns_ = columns;
    file_.emplace(path_).write(sample_header(format_, columns_));
    return std::nullopt;
  }

  void add_samples(const SampleRows& rows) override { file_->write(sample_bytes(format_, columns_, rows)); }
  [[nodiscard]] double save_interval_s() const override { return std::numeric_limits<double>::infinity(); }
  void save(const std::string& /*state*/) override {}
  void finish() override { file_->commit(); }

 private:
  std::filesystem::path path_;
  SampleFormat format_;
  SampleColumns columns_;
  std::optional<AtomicFile> file_;
};

class Resumable final : public EnsembleStore {
 public:
  explicit Resumable(EnsembleFiles files) : files_(std::move(files)) {
    if (files_.samples) format_ = sample_format(*files_.samples);
  }

  [[nodiscard]] bool wants_samples() const override { return files_.samples.has_value(); }

  std::optional<std::string> saved_identity() override {
    lock_files();
    const std::optional<Checkpoint> saved = read_checkpoint(*files_.checkpoint);
    return saved ? std::optional(saved->identity) : std::nullopt;
  }

  std::optional<std::string> begin(const std::string& identity, const SampleColumns& columns) override {
    const char* const ending = format_ == SampleFormat::csv ? ".csv" : ".npy";
    identity_ = identity + "samples file = " + (files_.samples ? ending : "none") + '\n';
    columns_ = columns;
    lock_files();
    std::optional<Checkpoint> saved = read_checkpoint(*files_.checkpoint);
    if (saved) require_same_study(*files_.checkpoint, *saved, identity_);
    remove_scratch_of(behind_links(*files_.checkpoint));
    if (files_.samples) {
      samples_.emplace(*files_.samples, saved ? saved->samples : Digest{});
      if (!saved) samples_->write(sample_header(format_, columns_));
    }
    return saved ? std::optional(std::move(saved->state)) : std::nullopt;
  }

  void add_samples(const SampleRows& rows) override { samples_->write(sample_bytes(format_, columns_, rows)); }
  [[nodiscard]] double save_interval_s() const override { return files_.checkpoint_interval_s; }

  void save(const std::string& state) override {
    write_checkpoint(*files_.checkpoint, {identity_, samples_ ? samples_->sync() : Digest{}, state});
  }

  void finish() override {
    if (samples_) samples_->commit();
    samples_lock_.reset();
    checkpoint_lock_.reset();
  }

 private:
  /// The samples have a lock too, as two studies with a checkpoint each may name one file for them.
  void lock_files() {
    const auto lock = [](std::optional<FileLock>& held, const std::optional<std::filesystem::path>& path) {
      if (held || !path) return;
      held.emplace(
          lock_file_of(*path),
          path->string() + " is in use: another job is writing to it. Wait for that job, or name another file");
    };
    lock(checkpoint_lock_, files_.checkpoint);
    lock(samples_lock_, files_.samples);
  }

  EnsembleFiles files_;
  std::optional<FileLock> checkpoint_lock_;
  std::optional<FileLock> samples_lock_;
  SampleFormat format_ = SampleFormat::csv;
  std::string identity_;
  SampleColumns columns_;
  std::optional<GrowingFile> samples_;
};

}  // namespace

std::shared_ptr<EnsembleStore> file_store(const EnsembleFiles& files) {
  if (files.checkpoint) return std::make_shared<Resumable>(files);
  return files.samples ? std::make_shared<SamplesOnly>(*files.samples) : nullptr;
}

}  // namespace cavistat
