#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <QApplication>
#include <QClipboard>
#include <QComboBox>
#include <QFileDialog>
#include <QLabel>
#include <QLineEdit>
#include <QProcess>
#include <QPushButton>
#include <QString>
#include <QTest>
#include <QTimer>
#include <QTreeWidget>
#include <QWidget>
#include <filesystem>
#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "cli/shared/command.h"
#include "gui/shared/controls.h"
#include "gui/shared/text.h"
#include "gui/widgets/image_view.h"
#include "gui/widgets/plot_view.h"
#include "io/recordings/imu_table.h"
#include "io/target_file.h"
#include "jobs/simulate.h"
#include "sim/resting_imu.h"
#include "tests/cli/program.h"
#include "tests/gui/user.h"

namespace boresight::gui {
namespace {

using test::read_file;
using testing::HasSubstr;

/// A name that a shell or a rich-text label would take for something else, unless it is to be
/// shown.
const std::filesystem::path& simulated() {
  static const test::TempFolder folder;
  static const std::filesystem::path path = [] {
    const jobs::SimulateJob job{
        .seconds = 14,
        .frame_rate_hz = 10,
        .output =
            folder / (qEnvironmentVariableIsSet("BORESIGHT_SCREENSHOTS") ? "recording"
                                                                         : "it's <b>$(a) rig")};
    jobs::run_simulate(job);
    return job.output;
  }();
  return path;
}

std::filesystem::path simulated_target() {
  return simulated() / "truth/target.yaml";
}

std::vector<std::string> names_below(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder))
    names.push_back(entry.path().lexically_relative(folder));
  return names;
}

void wait_for_corners(const User& user, const char* view) {
  user.wait_until([&] {
    const std::vector<Tile>& tiles = user.find<ImageView>(view).tiles();
    return !tiles.empty() && !tiles[0].corners.empty();
  });
}

/// From an opened recording to the last page, with a look at everything.
void tour(const User& user, bool has_imu) {
  wait_for_corners(user, "frames");
  user.look("source");
  user.next();
  user.wait_until([&] { return user.find<QPushButton>("start-stop").text() == "&Play again"; });
  user.look("guidance");
  if (has_imu) {
    EXPECT_THAT(user.text("advice"), HasSubstr("That is enough"));
  }
  user.next();
  if (has_imu) QTest::qWait(600);
  user.look("solve");
  user.wait_for_page("Review");
  EXPECT_THAT(user.text("verdict"), testing::Not(HasSubstr("FAIL")));
  for (const char* tab : {"Findings", "Parameters", "Views", "Previews", "Rig"}) {
    user.open_tab(tab);
    user.look(std::string("review-") + tab);
  }
  user.open_tab("Previews");
  user.choose("preview-kind", "Rectified");
  user.wait_until([&] {
    const std::vector<Tile>& tiles = user.find<ImageView>("previews").tiles();
    return !tiles.empty() && tiles[0].rules == Qt::Horizontal;
  });
  user.look("review-rectified");
  user.next();
  if (has_imu) {
    user.choose("estimator", "Keyframe window, like VINS and OKVIS");
    user.click("run-vio");
    user.wait_until([&] { return user.find<QWidget>("vio-report").isVisible(); });
    EXPECT_THAT(user.text("odometry-verdict"), testing::Not(HasSubstr("FAIL")));
  }
  user.click("export");
  user.wait_until([&] { return user.text("exported").starts_with("Wrote"); });
  user.look("export");
}

/// Runs the copied commands in a shell, in place of the wizard's results.
void expect_commands_to_repeat(const User& user, const std::vector<std::string>& files) {
  user.click("copy");
  const std::filesystem::path kept = user.home / "wizard's";
  std::filesystem::rename(user.results, kept);
  const std::filesystem::path script = user.home.write(
      "commands.sh", "PATH=" + std::filesystem::path(BORESIGHT_PROGRAM).parent_path().native() +
                         '\n' + QApplication::clipboard()->text().toStdString());
  EXPECT_EQ(QProcess::execute("sh", {"-e", qt_path(script)}), 0);
  for (const std::string& file : files) {
    EXPECT_NE(read_file(kept / file), "");
    EXPECT_EQ(read_file(user.results / file), read_file(kept / file)) << file;
  }
}

TEST(Wizard, GoesFromTheFirstPageToExportWithTheCommandLinesResult) {
  const User user;
  user.begin("goal-inertial", simulated_target(), simulated());
  tour(user, true);
  EXPECT_EQ(cli::run_boresight(user.home.path(), {"calibrate", simulated(), "--target",
                                                  simulated_target(), "-o", "cli"})
                .status,
            0);
  EXPECT_EQ(read_file(user.results / "calibration/calibration.yaml"),
            read_file(user.home / "cli/calibration.yaml"));
  expect_commands_to_repeat(user, {"calibration/camchain.yaml", "validation/trajectory.txt",
                                   "export/openvins/kalibr_imucam_chain.yaml"});
}

TEST(Wizard, TakesARecordingsOwnBoardInPlaceOfTheDefault) {
  const User user;
  const std::filesystem::path recording = user.home / "recording";
  std::filesystem::create_directory(recording);
  std::filesystem::create_directory_symlink(simulated() / "mav0", recording / "mav0");
  std::filesystem::copy(simulated_target(), recording);
  user.click("goal-inertial");
  user.type("results", qt_path(user.results));
  user.next();
  user.next();
  user.drop(recording);
  wait_for_corners(user, "frames");
  EXPECT_THAT(user.text("notice"), HasSubstr(recording / "target.yaml"));
}

TEST(Wizard, CalibratesWithNoBoardAsTheCommandLineDoes) {
  const User user;
  const jobs::SimulateJob walk{.data = jobs::SimulatedData::kRoomImages,
                               .seconds = 20,
                               .frame_rate_hz = 10,
                               .output = user.home / "walk"};
  jobs::run_simulate(walk);
  user.click("goal-inertial");
  user.type("results", qt_path(user.results));
  user.next();
  user.choose("board-kind", "No board");
  user.look("no-board");
  user.next();
  user.drop(walk.output);
  user.next();
  user.wait_until([&] { return user.find<QPushButton>("start-stop").text() == "&Play again"; });
  user.look("no-board-guidance");
  user.next();
  user.wait_for_page("Review");
  EXPECT_THAT(user.text("verdict"), testing::Not(HasSubstr("FAIL")));
  for (const char* tab : {"Findings", "Parameters", "Views", "Previews", "Rig"}) {
    user.open_tab(tab);
    user.look(std::string("no-board-") + tab);
  }
  user.next();
  expect_commands_to_repeat(user, {"calibration/camchain.yaml"});
}

TEST(Wizard, DropsAViewThatWasClickedAndSolvesAgain) {
  const User user;
  user.begin("goal-camera", simulated_target(), simulated());
  user.next();
  user.next();
  user.wait_for_page("Review");
  user.open_tab("Views");
  auto& list = user.find<QTreeWidget>("views");
  const int views = list.topLevelItemCount();
  auto& plot = user.find<PlotView>("view-errors");
  QTest::mouseClick(&plot, Qt::LeftButton, {}, plot.place_of({70, 0.01}).toPoint());
  const QString frame = list.currentItem()->text(0).section(' ', -1);
  EXPECT_NEAR(frame.toInt(), 70, 20);
  user.wait_until([&] {
    const std::vector<Tile>& tiles = user.find<ImageView>("residuals").tiles();
    return !tiles.empty() &&
           tiles[0].caption.find(std::to_string(
               io::open_recording({&simulated(), 1}).cameras[0].stamps[frame.toInt() - 1])) !=
               std::string::npos;
  });
  QTest::keyClick(&list, Qt::Key_Space);
  user.click("solve-again");
  EXPECT_EQ(user.page(), "Solve");
  user.wait_for_page("Review");
  EXPECT_EQ(user.find<QTreeWidget>("views").topLevelItemCount(), views - 1);
  user.look("dropped");
  user.next();
  EXPECT_THAT(user.text("commands"), HasSubstr("--topics /cam0/image_raw"));
  EXPECT_THAT(user.text("commands"), HasSubstr("--no-imu --drop cam0:" + frame.toStdString()));
  expect_commands_to_repeat(user, {"calibration/calibration.yaml"});
}

TEST(Wizard, CancelAndClosingLeaveNothingHalfWritten) {
  User user;
  user.begin("goal-inertial", simulated_target(), simulated());
  user.next();
  user.next();
  user.click("solve-cancel");
  user.wait_until([&] { return user.text("status").starts_with("Cancelled"); });
  user.look("cancelled");
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());
  EXPECT_FALSE(io::is_present(user.results));
  user.click("solve-cancel");
  user.wait_until([&] { return io::is_present(user.results); });
  user.close();
  EXPECT_FALSE(io::is_present(user.results));
}

TEST(Wizard, NamesAWrongBoardAndKeepsWhatWasEnteredWhileItIsMended) {
  User user;
  user.begin("goal-rig", user.home.write("wrong.yaml", io::board_yaml(targets::Checkerboard())),
             simulated());
  user.wait_until([&] { return user.find<QWidget>("notice").property("role") == "fail"; });
  user.look("error");
  EXPECT_THAT(user.text("notice"), testing::AllOf(HasSubstr("AprilGrid"), HasSubstr(simulated())));
  EXPECT_EQ(user.find<QLabel>("notice").textFormat(), Qt::PlainText);
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());
  user.click("back");
  EXPECT_EQ(user.text("target"), user.home / "wrong.yaml");
  user.drop(simulated_target());
  user.next();
  EXPECT_EQ(user.text("recording"), simulated());
  user.next();
  EXPECT_EQ(user.page(), "Guidance");

  user.reopen();
  EXPECT_EQ(user.find<QComboBox>("recording").itemText(0), qt_path(simulated()));
  EXPECT_EQ(user.find<QComboBox>("target").count(), 2);
}

TEST(Wizard, ShowsAnUnreadableFileWithItsRemedy) {
  const User user;
  user.begin("goal-camera", simulated_target(), user.home.write("noise.bag", "not a bag"));
  user.wait_until([&] { return user.find<QWidget>("notice").property("role") == "fail"; });
  EXPECT_THAT(user.text("notice"), testing::AllOf(HasSubstr("noise.bag"), HasSubstr(".\n")));
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());

  user.choose("source-kind", "Live");
  user.type("devices", qt_path(user.home / "video9"));
  user.look("live");
  user.next();
  user.click("start-stop");
  user.wait_until([&] { return user.text("notice").find("no such camera") != std::string::npos; });
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());
}

TEST(Wizard, SavesEveryFrameOfACaptureThatIsClosedInMidRun) {
  User user;
  user.begin("goal-inertial", simulated_target(), simulated());
  user.choose("source-kind", "A recording, played");
  user.next();
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());
  user.look("ready");
  user.click("start-stop");
  const std::filesystem::path images = user.results / "capture/mav0/cam1/data";
  user.wait_until([&] { return io::is_present(images) && io::list_folder(images).size() > 30; });
  user.look("recording");
  user.close();

  const std::filesystem::path capture = user.results / "capture";
  const io::Recording saved = io::open_recording({&capture, 1});
  const io::Recording source = io::open_recording({&simulated(), 1});
  EXPECT_THAT(saved.findings, testing::IsEmpty());
  EXPECT_THAT(names_below(capture), testing::Each(testing::Not(HasSubstr("/."))));
  const std::size_t frames = io::list_folder(images).size();
  for (const std::size_t i : {0, 1}) {
    ASSERT_THAT(saved.cameras[i].stamps,
                testing::ElementsAreArray(source.cameras[i].stamps.data(), frames));
    EXPECT_EQ(cv::norm(saved.cameras[i].open_images()(frames - 1),
                       source.cameras[i].open_images()(frames - 1)),
              0);
  }
  EXPECT_EQ(saved.imus.at(0).samples.at(100).gyro, source.imus[0].samples[100].gyro);
}

TEST(Wizard, MakesABoardByKeyboardAndScalesItAsMeasured) {
  const User user;
  user.type("results", qt_path(user.results));
  QTest::keyClick(&user.wizard(), Qt::Key_N, Qt::AltModifier);
  user.wait_for_page("Board");
  QTest::keyClick(&user.wizard(), Qt::Key_K, Qt::AltModifier);
  QTest::keyClick(QApplication::focusWidget(), Qt::Key_Down);
  QTimer::singleShot(100, [&] {
    auto* const dialog = qobject_cast<QFileDialog*>(QApplication::activeModalWidget());
    dialog->findChild<QLineEdit*>()->setText(qt_path(user.home / "my.pdf"));
    QTest::keyClick(dialog, Qt::Key_Return);
  });
  user.click("save-pdf");
  EXPECT_THAT(read_file(user.home / "my.pdf"), testing::StartsWith("%PDF"));
  user.type("board-span", "350");  // Ten squares.
  user.look("board");
  user.next();
  EXPECT_NEAR(
      std::get<targets::Checkerboard>(io::read_board(user.results / "target.yaml")).row_spacing,
      0.035, 1e-12);
}

TEST(Wizard, MakesASetOfBoards) {
  const User user;
  user.type("results", qt_path(user.results));
  user.next();
  user.type("board-count", "3");
  user.look("board");
  user.next();
  EXPECT_EQ(std::get<targets::AprilGrid>(io::read_board(user.results / "target2.yaml")).first_id,
            72);
}

TEST(Wizard, TakesSeveralBoardsAndFurtherRecordings) {
  const User user;
  // The corners of one board are also those of its two halves.
  for (const int seed : {1, 2})
    jobs::run_simulate({.data = jobs::SimulatedData::kBoardCorners,
                        .seconds = 10,
                        .seed = seed,
                        .output = user.home / (seed == 1 ? "halves" : "more")});
  std::filesystem::copy(simulated_target(), user.home / "more");
  const std::filesystem::path first =
      user.home.write("first.yaml", io::board_yaml(targets::AprilGrid{.tag_rows = 3}));
  const std::filesystem::path second = user.home.write(
      "second.yaml", io::board_yaml(targets::AprilGrid{.tag_rows = 3, .first_id = 18}));
  user.click("goal-rig");
  user.type("results", qt_path(user.results));
  user.next();
  user.type("target", qt_path(first) + " | " + qt_path(second));
  user.next();
  user.drop(user.home / "halves");
  wait_for_corners(user, "frames");
  user.click("more-inputs");
  user.type("further", qt_path(user.home / "more"));
  user.look("source");
  // Return in this field turns the page.
  user.type("heights", "cam0");
  EXPECT_THAT(user.text("notice"), HasSubstr("is not a height"));
  user.type("heights", " ");
  user.wait_for_page("Guidance");
  user.next();
  user.wait_for_page("Review");
  user.look("review");
  EXPECT_THAT(read_file(user.results / "calibration/summary.json"),
              testing::AllOf(HasSubstr("boards-placed"), HasSubstr("recordings-joined")));
  user.next();
  EXPECT_THAT(user.text("commands"), testing::AllOf(HasSubstr("second.yaml"), HasSubstr("--with")));
  expect_commands_to_repeat(user, {"calibration/calibration.yaml"});
}

TEST(Wizard, HasAControlForEveryOptionAndShowsNoFlag) {
  const User user;
  for (const std::string command : {"calibrate", "check", "imu-noise", "vio", "convert"}) {
    cli::Options options;
    cli::declare_command(command, options);
    for (const cli::Option& option : options.all()) {
      const Control control = control_for(command, option.long_name()).value();
      const auto* const page = user.wizard().findChild<QWidget*>(qt(control.page));
      ASSERT_NE(page, nullptr) << control.page;
      // The list of views is made with each result.
      EXPECT_TRUE(page->findChild<QWidget*>(qt(control.widget)) != nullptr ||
                  control.option == "--drop")
          << command << ' ' << control.option;
      EXPECT_THAT(in_wizard_words("Give " + control.option + '.'), testing::Not(HasSubstr("--")));
    }
  }
  EXPECT_EQ(in_wizard_words("Move /a/--from, or see 'boresight inspect' and set --rate."),
            "Move /a/--from, or see the Source page and set “Frames a second”.");
  const std::vector<std::string> commands{"calibrate"};
  const std::vector<Control> named =
      controls_named_in("Try --models spline-equi, or --from 12.5. Not --cams here.", commands);
  EXPECT_THAT(named, testing::ElementsAre(testing::Field(&Control::value, "spline-equi"),
                                          testing::Field(&Control::value, "12.5"),
                                          testing::Field(&Control::value, "")));
}

TEST(Wizard, LeadsFromAdviceToItsControlAndPassesOptionsOn) {
  const User user;
  user.begin("goal-rig", simulated_target(), simulated());
  user.next();
  user.next();
  user.wait_for_page("Review");
  user.click("back");
  user.type("calibrate-from", "soon");
  user.click("solve-cancel");
  EXPECT_THAT(user.text("notice"), HasSubstr("“Start (s)” takes a number"));
  user.type("calibrate-from", "4");
  user.choose("calibrate-models", "pinhole-none");
  user.look("options");
  user.click("solve-cancel");
  user.wait_for_page("Review");
  user.look("advice");
  EXPECT_THAT(user.text("findings"),
              testing::AllOf(HasSubstr("without “Lens models”"), testing::Not(HasSubstr("--"))));
  user.click("follow-models");
  EXPECT_EQ(user.page(), "Solve");
  EXPECT_TRUE(user.find<QWidget>("calibrate-models").hasFocus());
  user.choose("calibrate-models", "pinhole-radtan");
  user.click("solve-cancel");
  user.wait_for_page("Review");
  user.next();
  user.click("convert-options");
  user.type("convert-scale", "0.5");
  user.look("export-options");
  user.click("export");
  user.wait_until([&] { return user.text("exported").starts_with("Wrote"); });
  EXPECT_THAT(user.text("commands"), testing::AllOf(HasSubstr("--from 4 --models pinhole-radtan"),
                                                    HasSubstr("--scale 0.5")));
  expect_commands_to_repeat(user, {"calibration/calibration.yaml", "export/ros/cam0.yaml"});
}

TEST(Wizard, RecognisesABoardAsTheCommandLineDoes) {
  const User user;
  user.type("results", qt_path(user.results));
  user.next();
  user.choose("board-kind", "Recognise");
  user.look("board");
  user.next();
  user.drop(simulated());
  wait_for_corners(user, "frames");
  user.look("source");
  user.next();
  user.next();
  user.wait_for_page("Review");
  user.look("review");
  user.next();
  EXPECT_THAT(user.text("commands"),
              testing::Not(testing::AnyOf(HasSubstr("--target"), HasSubstr("--no-board"))));
  expect_commands_to_repeat(user, {"calibration/calibration.yaml"});
}

TEST(Wizard, FollowsARecorderInAnotherProcess) {
  const User user;
  user.begin("goal-inertial", simulated_target(), user.home / "run.bag.active");
  user.choose("source-kind", "A recording that is being made");
  user.wait_until([&] { return user.text("notice").starts_with("It has no images yet"); });
  user.look("source");
  user.next();
  user.wait_until([&] { return user.text("advice").starts_with("Waiting for the recorder"); });
  user.look("waiting");
  QProcess recorder;
  recorder.start(
      PYTHON_PROGRAM,
      {"-B", qt_path(test::source_path("tests/io/bags/live_recorder.py")),
       qt_path(simulated() / "mav0"), qt_path(user.home / "run.bag"), "--speed=3", "--pause-at=6"});
  user.wait_until([&] { return qt(user.text("recorded")).section(' ', 0, 0).toDouble() > 5.7; });
  user.look("following");
  EXPECT_FALSE(user.find<QWidget>("next").isEnabled());
  recorder.write("\n");
  user.wait_until([&] { return user.find<QPushButton>("start-stop").text() == "&Follow again"; });
  user.look("followed");
  EXPECT_THAT(user.text("advice"), HasSubstr("That is enough"));
  recorder.waitForFinished();
  user.next();
  user.wait_for_page("Review");
  EXPECT_THAT(user.text("verdict"), testing::Not(HasSubstr("FAIL")));
  user.next();
  EXPECT_THAT(user.text("commands"), HasSubstr("run.bag --target"));
}

TEST(Wizard, ChecksACalibration) {
  const User user;
  user.click("goal-check");
  user.click("next");
  EXPECT_THAT(user.text("notice"), HasSubstr("no calibration"));
  user.drop(simulated() / "truth/camchain.yaml");
  user.begin("goal-check", simulated_target(), simulated());
  user.next();
  user.next();
  user.wait_for_page("Review");
  EXPECT_THAT(user.text("verdict"), HasSubstr("PASS"));
  user.open_tab("Changes");
  user.look("review");
  user.next();
  EXPECT_THAT(user.text("commands"), testing::StartsWith("boresight check "));
}

TEST(Wizard, MeasuresAnImusNoise) {
  const User user;
  const ImuLog log = sim::simulate_rest({.rate_hz = 50}, 900, sim::Random(1));
  std::vector<ImuSample> samples;
  for (std::size_t i = 0; i < log.size(); ++i) samples.push_back(log.at(i));
  user.begin("goal-noise", "", user.home.write("rest.csv", io::imu_table(samples)));
  user.next();
  user.wait_for_page("Review");
  user.open_tab("Allan deviation");
  user.look("review");
  user.next();
  user.look("export");
  expect_commands_to_repeat(user, {"imu-noise/imu.yaml"});
}

TEST(WizardOnRealData, TumVi) {
  SKIP_WITHOUT_SHARED_DATA();
  const User user;
  const std::filesystem::path recording = test::shared_data("recordings/tumvi-calib-imu1");
  user.begin("goal-inertial", recording / "target.yaml", recording);
  tour(user, true);
}

TEST(WizardOnRealData, OpenCvStereo) {
  SKIP_WITHOUT_SHARED_DATA();
  const User user;
  const std::filesystem::path images = test::shared_data("images/opencv-stereo");
  user.begin("goal-rig", images / "target.yaml", images);
  tour(user, false);
  expect_commands_to_repeat(user, {"calibration/calibration.yaml", "export/ros/cam1.yaml"});
}

}  // namespace

}  // namespace boresight::gui
