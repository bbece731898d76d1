<beans xmlns="http://www.springframework.org/schema/beans"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://www.springframework.org/schema/beans http://www.springframework.org/schema/beans/spring-beans-2.0.xsd
    http://activemq.apache.org/schema/core http://activemq.apache.org/schema/core/activemq-core.xsd">
  <broker xmlns="http://activemq.apache.org/schema/core" useJmx="false" advisorySupport="false"
    dataDirectory="{server.folder}/data">
    <persistenceAdapter>
      <kahaDB directory="{server.folder}/data" journalMaxFileLength="1mb" journalDiskSyncStrategy="never"/>
    </persistenceAdapter>
    <plugins>
      <simpleAuthenticationPlugin>
        <users>
          <authenticationUser username="box" password="{password}" groups="users"/>
          <authenticationUser username="guest" password="{password}" groups="guests"/>
        </users>
      </simpleAuthenticationPlugin>
      <authorizationPlugin>
        <map>
          <authorizationMap>
            <authorizationEntries>
              <authorizationEntry topic=">" read="users" write="users" admin="users"/>
            </authorizationEntries>
          </authorizationMap>
        </map>
      </authorizationPlugin>
    </plugins>
    <sslContext>
      <sslContext keyStore="file:{server.folder}/keys.p12" keyStoreType="PKCS12" keyStorePassword="{password}"/>
    </sslContext>
    <transportConnectors>
      <transportConnector name="jms" uri="{server.jms_url}"/>
      <transportConnector name="stomp" uri="{server.url}"/>
    </transportConnectors>
  </broker>
</beans>
