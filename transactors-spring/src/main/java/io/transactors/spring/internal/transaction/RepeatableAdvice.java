package io.transactors.spring.internal.transaction;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Method;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.support.AopUtils;
import org.springframework.transaction.NoTransactionException;
import org.springframework.transaction.interceptor.TransactionAspectSupport;
import org.springframework.transaction.interceptor.TransactionAttribute;
import org.springframework.transaction.interceptor.TransactionAttributeSource;
import org.springframework.transaction.interceptor.TransactionInterceptor;

/**
 * Spring's interceptor, mended for a manager that takes callbacks and repeats them. Left alone, it skips the inner advice in
 * each run but the first, throws an earlier run's checked exception after a later run has returned, and commits although the
 * method returned a failed future.
 */
final class RepeatableAdvice implements MethodInterceptor {
    private final TransactionInterceptor interceptor;

    RepeatableAdvice(TransactionInterceptor interceptor) {
        this.interceptor = interceptor;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
        TransactionAttribute rules = rulesFor(invocation);
        if (rules == null || !(invocation instanceof ProxyMethodInvocation original)) {
            return interceptor.invoke(invocation);
        }
        Repeatable repeatable = new Repeatable(original, rules);
        try {
            return interceptor.invoke(repeatable);
        } catch (Throwable thrown) {
            if (repeatable.isLeftOver(thrown)) {
                return repeatable.result;
            }
            throw thrown;
        }
    }

    private @Nullable TransactionAttribute rulesFor(MethodInvocation invocation) {
        TransactionAttributeSource source = interceptor.getTransactionAttributeSource();
        Object target = invocation.getThis();
        return source == null
                ? null
                : source.getTransactionAttribute(
                        invocation.getMethod(), target == null ? null : AopUtils.getTargetClass(target));
    }

    private static final class Repeatable implements MethodInvocation {
        private final ProxyMethodInvocation original;
        private final TransactionAttribute rules;

        /** The last exception that did not call for a rollback, which the interceptor keeps for the caller. */
        private @Nullable Throwable kept;

        private boolean lastReturned;
        private @Nullable Object result;

        Repeatable(ProxyMethodInvocation original, TransactionAttribute rules) {
            this.original = original;
            this.rules = rules;
        }

        @SuppressWarnings("ReferenceEquality") // that very exception
        boolean isLeftOver(Throwable thrown) {
            return lastReturned && thrown == kept;
        }

        @Override
        public @Nullable Object proceed() throws Throwable {
            Status status = currentStatus();
            if (status == null) {
                return original.proceed();
            }
            status.isRepeatable = true;
            lastReturned = false;
            status.beginWith(original.getArguments());
            try {
                result = original.invocableClone().proceed();
            } catch (Throwable thrown) {
                kept = rules.rollbackOn(thrown) ? kept : thrown;
                throw thrown;
            }
            lastReturned = true;
            if (result instanceof Future<?> future && future.isDone() && callsForRollback(future)) {
                status.setRollbackOnly();
            }
            return result;
        }

        /** Null under any other manager. */
        private static @Nullable Status currentStatus() {
            try {
                return TransactionAspectSupport.currentTransactionStatus() instanceof Status status ? status : null;
            } catch (NoTransactionException reactive) {
                return null;
            }
        }

        private boolean callsForRollback(Future<?> done) {
            try {
                done.get();
            } catch (ExecutionException failed) {
                return failed.getCause() != null && rules.rollbackOn(failed.getCause());
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
            }
            return false;
        }

        @Override
        public Method getMethod() {
            return original.getMethod();
        }

        @Override
        public @Nullable Object[] getArguments() {
            return original.getArguments();
        }

        @Override
        public @Nullable Object getThis() {
            return original.getThis();
        }

        @Override
        public AccessibleObject getStaticPart() {
            return original.getStaticPart();
        }
    }
}
