<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented example. Its numbers describe no real equipment. -->
<opsa-mef>
  <define-fault-tree name="FireMain">
    <define-gate name="NoWater">
      <label>No water in the fire main</label>
      <or>
        <basic-event name="MainRuptured"/>
        <and>
          <gate name="MainPumpsLost"/>
          <basic-event name="EmergencyPumpFails"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="MainPumpsLost">
      <or>
        <basic-event name="Blackout"/>
        <and>
          <basic-event name="PortPump"/>
          <basic-event name="StarboardPump"/>
        </and>
      </or>
    </define-gate>
    <define-CCF-group name="MainPumps" model="beta-factor">
      <members>
        <basic-event name="PortPump"/>
        <basic-event name="StarboardPump"/>
      </members>
      <distribution><float value="0.02"/></distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Blackout"><float value="0.01"/></define-basic-event>
    <define-basic-event name="EmergencyPumpFails"><float value="0.05"/></define-basic-event>
    <define-basic-event name="MainRuptured">
      <exponential><parameter name="RuptureRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-parameter name="RuptureRate" unit="hours-1"><float value="2e-8"/></define-parameter>
  </model-data>
</opsa-mef>
