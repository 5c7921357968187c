// kalibr_bagcreater and kalibr_bagextractor.

#include "cli/shared/command.h"
#include "io/base/strings.h"
#include "jobs/kalibr_bags.h"

namespace boresight::cli {
namespace {

Verdict conclude_copy(Console& console, const jobs::BagCopyResult& result) {
  for (const auto& [topic, messages] : result.topics)
    console.print(io::printable(topic) + ": " + io::count_of(messages, "message"));
  return console.conclude(result.outcome);
}

Run declare_bag_creator(Options& options) {
  auto& job = options.variable<jobs::CreateBagJob>();
  options
      .add("--folder", "DIR", job.folder,
           "A folder of cam*/STAMP.png and imu*.csv, or any other recording with stamps")
      .required();
  options.add("--output-bag", "BAG", job.bag, "The ROS 1 bag to write");
  return [&](Console& console) {
    return conclude_copy(console, jobs::run_create_bag(job, console.progress()));
  };
}

Run declare_bag_extractor(Options& options) {
  auto& job = options.variable<jobs::ExtractBagJob>();
  options.add("--bag", "BAG", job.bag, "A ROS bag, or any other recording").required();
  options.add("--image-topics", "TOPIC", job.image_topics, "Written to cam0, cam1 and so on");
  options.add("--imu-topics", "TOPIC", job.imu_topics, "Written to imu0.csv, imu1.csv and so on");
  options.add("--output-folder", "DIR", job.folder, "The folder to write into");
  return [&](Console& console) {
    if (job.image_topics.empty() && job.imu_topics.empty())
      throw UsageError("name at least one topic with --image-topics or --imu-topics");
    return conclude_copy(console, jobs::run_extract_bag(job, console.progress()));
  };
}

}  // namespace

extern const CommandEntry kKalibrBagCreatorProgram{
    "kalibr_bagcreater", "Make a ROS 1 bag of images and IMU tables, with Kalibr's flags",
    "Examples:\n"
    "  From run/cam0/STAMP.png and run/imu0.csv, with stamps in nanoseconds:\n"
    "    kalibr_bagcreater --folder run --output-bag run.bag",
    declare_bag_creator};

extern const CommandEntry kKalibrBagExtractorProgram{
    "kalibr_bagextractor", "Write a bag's images and IMU samples to files, with Kalibr's flags",
    "Examples:\n"
    "  Into run/cam0/STAMP.png and run/imu0.csv:\n"
    "    kalibr_bagextractor --bag run.bag --image-topics /cam0/image_raw \\\n"
    "      --imu-topics /imu0 --output-folder run",
    declare_bag_extractor};

}  // namespace boresight::cli
