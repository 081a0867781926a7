// Deferred labels and tags.
#include "support.h"

static void expect_state(const distoracle_oracle *oracle, const char *state, const char *tag) {
  distoracle_info *info;
  OK(distoracle_get_info(oracle, &info));
  SAME(info->label_state, state);
  SAME(info->tag, tag);
  EXPECT(info->defers_labels && !info->label_failure);
  distoracle_info_free(info);
}

int main(void) {
  write_file("notes.csv", "from,to\na,b\nb,c\nc,d\n");
  distoracle_options *first = options_of("defer-labels", "true", "auto-catch-up", "false", "tag", "one", NULL);
  distoracle_options *second = options_of("tag", "two", NULL);
  distoracle_oracle *oracle;
  OK(distoracle_build_file("notes.csv", "store", first, &oracle));
  expect_state(oracle, "pending", "one");

  distoracle_report *report;
  write_file("notes.csv", "from,to\na,b\nb,c\nc,d\nd,a\n");
  OK(distoracle_reload_file(oracle, "notes.csv", second, &report));
  EXPECT(report->deferred && !report->rebuilt && distance(oracle, "a", "d") == 1);
  OK(distoracle_catch_up(oracle, NULL));
  expect_state(oracle, "ready", "two");

  bool is_ready = false;
  OK(distoracle_rebuild(oracle, NULL));
  expect_state(oracle, "pending", "two");
  FAILS(distoracle_wait_for_labels(oracle, -1, NULL, &is_ready), DISTORACLE_INVALID_OPTION, "0 or more");
  OK(distoracle_wait_for_labels(oracle, INFINITY, NULL, &is_ready));
  EXPECT(is_ready);
  expect_state(oracle, "ready", "two");

  distoracle_report_free(report);
  distoracle_options_free(first);
  distoracle_options_free(second);
  distoracle_close(oracle);
  return 0;
}
