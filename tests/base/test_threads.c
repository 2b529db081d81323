/* Parts of a job, also of one inside another. */
#include <pthread.h>

#include "base/threads.h"
#include "support/check.h"

static xcmg_status fail_from_three(void *context, int part)
{
    ((int *)context)[part]++;
    return part < 3 ? XCMG_OK : XCMG_FAIL(XCMG_INFEASIBLE, "part %d", part);
}

static void the_lowest_failure_reaches_the_caller(void **state)
{
    (void)state;
    for (int threads = 1; threads <= 8; threads++) {
        int calls[6] = {0};
        xcmg_set_error("nothing");
        assert_status(xcmg_share_parts(6, threads, fail_from_three, calls), XCMG_INFEASIBLE,
                      "part 3");
        for (int part = 0; part <= 3; part++)
            assert_int_equal(calls[part], 1);
    }
}

typedef struct {
    int threads, calls[3][6];
    pthread_t first;
} nest;

/* Only the last of the three jobs has parts that fail. */
static xcmg_status start_inner_job(void *context, int part)
{
    nest *all = context;
    if (part == 0)
        all->first = pthread_self();
    return xcmg_share_parts(part < 2 ? 3 : 6, all->threads, fail_from_three, all->calls[part]);
}

static void inner_jobs_run_each_part_once(void **state)
{
    (void)state;
    for (int trial = 0; trial < 200; trial++) {
        nest all = {.threads = 1 + trial % 4};
        xcmg_set_error("nothing");
        assert_status(xcmg_share_parts(3, all.threads, start_inner_job, &all), XCMG_INFEASIBLE,
                      "part 3");
        assert_true(pthread_equal(all.first, pthread_self()));
        for (int k = 0; k < 12; k++)
            assert_int_equal(all.calls[k / 4][k % 4], k % 4 < 3 || k == 11);
    }
}

static xcmg_status note_thread(void *context, int part)
{
    for (volatile int wait = 0; wait < 100000;)
        wait = wait + 1;
    ((pthread_t *)context)[part] = pthread_self();
    return XCMG_OK;
}

static xcmg_status start_noting(void *context, int part)
{
    return xcmg_share_parts(8, 2, note_thread, (pthread_t *)context + 8 * part);
}

/* One of the host's two threads has nothing to do, and would take any task on offer. */
static void a_hosts_idle_thread_gets_no_work(void **state)
{
    (void)state;
    pthread_t caller, ran[16];
    xcmg_status status = XCMG_INACCURATE;
    XCMG_PARALLEL_FOR(2)
    for (int k = 0; k < 1; k++) {
        caller = pthread_self();
        status = xcmg_share_parts(2, 2, start_noting, ran);
    }
    assert_ok(status);
    for (int k = 0; k < 16; k++)
        assert_true(pthread_equal(ran[k], caller));
}

enum {
    MOST_PIECES = 24 * XCMG_MAX_THREADS
};

static void count_piece(void *context, int piece)
{
    for (volatile int wait = 0; piece < 10 && wait < 20000;) /* the first thread falls behind */
        wait = wait + 1;
    ((int *)context)[piece]++;
}

static void each_piece_runs_once(void **state)
{
    (void)state;
    for (int threads = 1; threads <= XCMG_MAX_THREADS; threads += 1 + threads / 2)
        for (int64_t work = 0; work < INT64_MAX / 1000; work = 1 + 30 * work) {
            int calls[MOST_PIECES] = {0};
            const int pieces = xcmg_pieces_for(threads, work);
            assert_in_range(pieces, 1, MOST_PIECES);
            xcmg_run_pieces(pieces, threads, count_piece, calls);
            for (int piece = 0; piece < MOST_PIECES; piece++)
                assert_int_equal(calls[piece], piece < pieces);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_lowest_failure_reaches_the_caller),
                                       cmocka_unit_test(inner_jobs_run_each_part_once),
                                       cmocka_unit_test(each_piece_runs_once),
                                       cmocka_unit_test(a_hosts_idle_thread_gets_no_work)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
