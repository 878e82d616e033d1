/* A queue of sums, for _series.c. Its threads go from one sum to the next without the GIL: waiting for it
 * would take as long as a typical sum, because the submitting thread holds it to prepare the next.
 *
 * The mutex guards the list, closed, and the done flags. A job that a thread took is its own until done.
 * Nobody asks for the GIL while holding the mutex.
 */
#include <pthread.h>
#include <time.h>

#define QUEUE "ore_factor series queue"
#define POLL_NANOSECONDS 20000000L

typedef struct {
    State state;
    int done, collected;
} Job;

typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t submitted, finished;
    Job **jobs;
    Py_ssize_t length, taken;
    int closed;
} Queue;

/* A serving thread holds a reference to the capsule, so none is left by now. */
static void free_queue(PyObject *capsule)
{
    Queue *q = PyCapsule_GetPointer(capsule, QUEUE);
    for (Py_ssize_t i = 0; i < q->length; i++)
        release_state(&q->jobs[i]->state), free(q->jobs[i]);
    pthread_mutex_destroy(&q->mutex), pthread_cond_destroy(&q->submitted), pthread_cond_destroy(&q->finished);
    free(q->jobs), free(q);
}

static PyObject *new_queue(PyObject *self, PyObject *unused)
{
    Queue *q = malloc(sizeof(Queue));
    if (!q)
        return PyErr_NoMemory();
    *q = (Queue){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL, 0, 0, 0};
    PyObject *capsule = PyCapsule_New(q, QUEUE, free_queue);
    if (!capsule)
        free(q);
    return capsule;
}

static PyObject *submit(PyObject *self, PyObject *args)
{
    PyObject *capsule, *problem;
    Queue *q;
    if (!PyArg_ParseTuple(args, "OO!", &capsule, &PyTuple_Type, &problem) ||
        !(q = PyCapsule_GetPointer(capsule, QUEUE)))
        return NULL;
    Job *job = calloc(1, sizeof(Job)), **jobs = NULL;
    if (!job)
        return PyErr_NoMemory();
    if (read_problem(&job->state, problem) == 0) {
        pthread_mutex_lock(&q->mutex);
        Py_ssize_t ticket = q->length;
        if ((jobs = realloc(q->jobs, (ticket + 1) * sizeof(Job *))))
            q->jobs = jobs, jobs[q->length++] = job;
        pthread_cond_signal(&q->submitted);
        pthread_mutex_unlock(&q->mutex);
        if (jobs)
            return PyLong_FromSsize_t(ticket);
        PyErr_NoMemory();
    }
    release_state(&job->state), free(job);
    return NULL;
}

static int is_closed(void *queue)
{
    Queue *q = queue;
    pthread_mutex_lock(&q->mutex);
    int closed = q->closed;
    pthread_mutex_unlock(&q->mutex);
    return closed;
}

static PyObject *serve(PyObject *self, PyObject *capsule)
{
    Queue *q = PyCapsule_GetPointer(capsule, QUEUE);
    if (!q)
        return NULL;
    PyThreadState *thread = PyEval_SaveThread();
    pthread_mutex_lock(&q->mutex);
    while (!q->closed) {
        if (q->taken == q->length) {
            pthread_cond_wait(&q->submitted, &q->mutex);
            continue;
        }
        Job *job = q->jobs[q->taken++];
        pthread_mutex_unlock(&q->mutex);
        compute(&job->state, is_closed, q);
        pthread_mutex_lock(&q->mutex);
        job->done = 1;
        pthread_cond_broadcast(&q->finished);
    }
    pthread_mutex_unlock(&q->mutex);
    PyEval_RestoreThread(thread);
    Py_RETURN_NONE;
}

/* Wait for the job until the next poll is due, and return whether it is done. */
static int await_job(Queue *q, Job *job)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += POLL_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000L, until.tv_nsec %= 1000000000L;
    PyThreadState *thread = PyEval_SaveThread();
    pthread_mutex_lock(&q->mutex);
    if (!job->done)
        pthread_cond_timedwait(&q->finished, &q->mutex, &until);
    int done = job->done;
    pthread_mutex_unlock(&q->mutex);
    PyEval_RestoreThread(thread);
    return done;
}

static PyObject *collect(PyObject *self, PyObject *args)
{
    PyObject *capsule, *poll;
    Py_ssize_t ticket;
    Queue *q;
    if (!PyArg_ParseTuple(args, "OnO", &capsule, &ticket, &poll) || !(q = PyCapsule_GetPointer(capsule, QUEUE)))
        return NULL;
    /* Only holders of the GIL change the list, closed and collected. */
    if (ticket < 0 || ticket >= q->length || q->jobs[ticket]->collected)
        return PyErr_Format(PyExc_KeyError, "no such sum");
    Job *job = q->jobs[ticket];
    job->collected = 1;
    while (!q->closed && !await_job(q, job))
        if (poll_python(poll) < 0)
            return NULL;
    if (q->closed)
        return PyErr_Format(PyExc_KeyError, "the queue is closed");
    PyObject *result = write_result(&job->state);
    release_state(&job->state);
    return result;
}

static PyObject *close_queue(PyObject *self, PyObject *capsule)
{
    Queue *q = PyCapsule_GetPointer(capsule, QUEUE);
    if (!q)
        return NULL;
    pthread_mutex_lock(&q->mutex);
    q->closed = 1;
    pthread_cond_broadcast(&q->submitted);
    pthread_mutex_unlock(&q->mutex);
    Py_RETURN_NONE;
}
