package io.transactors.spring.internal.transaction;

import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.PointcutAdvisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.transaction.interceptor.TransactionInterceptor;

/** Puts {@link RepeatableAdvice} into each proxy that has a transaction interceptor, Spring Data's included. */
public final class AdviceReplacer implements SmartInstantiationAwareBeanPostProcessor {
    /** For a manager that is declared by hand, and so comes after the context's post-processors. */
    public static void addTo(ConfigurableListableBeanFactory beans) {
        if (!hasOne(beans)) {
            beans.addBeanPostProcessor(new AdviceReplacer());
        }
    }

    /** Treats the beans that were made before such a manager. */
    public static void catchUp(ConfigurableListableBeanFactory beans) {
        if (hasOne(beans)) {
            return;
        }
        for (String name : beans.getSingletonNames()) {
            Object bean = beans.getSingleton(name);
            boolean hasMadeProduct = bean instanceof FactoryBean<?> factory
                    && factory.isSingleton()
                    && beans.getDependentBeans(name).length > 0;
            replaceIn(hasMadeProduct ? beans.getBean(name) : bean);
        }
    }

    private static boolean hasOne(ConfigurableListableBeanFactory beans) {
        return beans.getBeanNamesForType(AdviceReplacer.class, true, false).length > 0;
    }

    @Override
    public Object getEarlyBeanReference(Object bean, String name) {
        return postProcessAfterInitialization(bean, name);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        replaceIn(bean);
        return bean;
    }

    private static void replaceIn(@Nullable Object bean) {
        for (Object layer = bean; layer instanceof Advised proxy; layer = AopProxyUtils.getSingletonTarget(proxy)) {
            for (Advisor advisor : proxy.getAdvisors()) {
                if (advisor instanceof PointcutAdvisor pointed
                        && advisor.getAdvice() instanceof TransactionInterceptor interceptor
                        && !proxy.isFrozen()) {
                    proxy.replaceAdvisor(
                            advisor,
                            new DefaultPointcutAdvisor(pointed.getPointcut(), new RepeatableAdvice(interceptor)));
                }
            }
        }
    }
}
